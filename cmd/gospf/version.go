package main

import "github.com/gospf/gospf/internal/version"

func init() { root.Version = version.String() }
