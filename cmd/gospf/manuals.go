package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"github.com/gospf/gospf/internal/cli/version"
	"github.com/gospf/gospf/internal/daemon"
)

func init() {
	root.AddCommand(&cobra.Command{
		Use:    "manuals DIR",
		Short:  "Write the man pages and shell completions of gospf and gospfd, laid out as in /usr/share",
		Hidden: true, // for the release script
		Args:   cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			return errors.Join(writeManuals(args[0], root, "1"), writeManuals(args[0], daemon.Command(), "8"))
		},
	})
}

func writeManuals(share string, cmd *cobra.Command, section string) error {
	var errs []error
	in := func(dir, name string) string {
		errs = append(errs, os.MkdirAll(filepath.Join(share, dir), 0o755))
		return filepath.Join(share, dir, name)
	}
	cmd.DisableAutoGenTag = true
	cmd.InitDefaultVersionFlag()
	header := &doc.GenManHeader{Section: section, Source: "gospf " + version.Number(), Manual: "gospf manual"}
	err := errors.Join(
		doc.GenManTree(cmd, header, in("man/man"+section, "")),
		cmd.GenBashCompletionFileV2(in("bash-completion/completions", cmd.Name()), true),
		cmd.GenZshCompletionFile(in("zsh/vendor-completions", "_"+cmd.Name())),
		cmd.GenFishCompletionFile(in("fish/vendor_completions.d", cmd.Name()+".fish"), true),
	)
	return errors.Join(append(errs, err)...)
}
