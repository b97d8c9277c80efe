package main

import "github.com/gospf/gospf/internal/netns"

func conformElevate() error { return netns.Elevate() }
