package main

import "github.com/gospf/gospf/internal/gobgpcmd"

func init() { root.AddCommand(gobgpcmd.Command()) }
