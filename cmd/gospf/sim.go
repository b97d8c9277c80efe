package main

import "github.com/gospf/gospf/sim/command"

func init() { root.AddCommand(command.New()) }
