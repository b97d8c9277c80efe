package main

import "github.com/gospf/gospf/internal/testbed/netns"

func conformElevate() error { return netns.Elevate() }
