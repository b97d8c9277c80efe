package main

import "github.com/gospf/gospf/internal/cli/gobgpcmd"

func init() { root.AddCommand(gobgpcmd.Command()) }
