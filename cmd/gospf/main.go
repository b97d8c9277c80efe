// Command gospf is the tool for everything but routing itself: labs, simulations, captures and a daemon's state.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/cli/version"
)

// root is the command tree. Each subcommand's file adds itself in init.
var root = &cobra.Command{
	Use:     "gospf",
	Short:   "OSPF for networks that are part wire, part moving radio",
	Version: version.String(),
}

func main() {
	os.Exit(cli.Run(root))
}
