// Command gospfd is the OSPF daemon. It also has gospf's commands for a running daemon, such as show and doctor.
package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/cli/operate"
	"github.com/gospf/gospf/internal/cli/version"
	"github.com/gospf/gospf/internal/daemon"
	"github.com/gospf/gospf/internal/show"
)

func main() {
	// The daemon takes only flags. Through a link named gospf, the program is never the daemon.
	name, args := filepath.Base(os.Args[0]), os.Args[1:]
	if name != "gospf" && (len(args) == 0 || strings.HasPrefix(args[0], "-")) {
		os.Exit(daemon.Main(args))
	}
	root := &cobra.Command{Use: name, Short: "Question and steer a running gospfd", Version: version.String()}
	root.CompletionOptions.DisableDefaultCmd = true
	root.AddCommand(operate.Commands(show.RichForms{})...)
	os.Exit(cli.Run(root))
}
