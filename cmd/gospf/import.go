package main

import (
	"github.com/spf13/cobra"

	"github.com/gospf/gospf/cmd/gospf/internal/frrimport"
	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/textfile"
)

func init() {
	cmd := &cobra.Command{
		Use:   "import",
		Short: "Convert another router's configuration",
		Args:  cobra.ArbitraryArgs,
		RunE: func(*cobra.Command, []string) error {
			return cli.Usagef("name the format first, as in: gospf import frr /etc/frr/frr.conf")
		},
	}
	cmd.AddCommand(&cobra.Command{
		Use:     "frr FILE...",
		Aliases: []string{"quagga"},
		Short:   "Print the gospf configuration for an FRR or Quagga one",
		Long: `Converts one router's frr.conf, or its ospfd.conf, ospf6d.conf and zebra.conf, or the
Quagga.conf of a CORE node, or the output of "show running-config".
A FILE of "-" is standard input.

Each OSPF line that cannot be carried over is reported with its line number, on
standard error and in a comment at the top of the result.`,
		Example: `  gospf import frr /etc/frr/frr.conf > gospfd.toml
  vtysh -c 'show running-config' | gospf import frr -`,
		Args: cobra.MinimumNArgs(1),
		RunE: runImportFRR,
	})
	root.AddCommand(cmd)
}

func runImportFRR(cmd *cobra.Command, names []string) error {
	var files []frrimport.File
	for _, name := range names {
		in, name, err := openInput(cmd, name)
		if err != nil {
			return err
		}
		text, err := textfile.ReadFrom(in, name)
		if _ = in.Close(); err != nil {
			return err
		}
		files = append(files, frrimport.File{Name: name, Text: text})
	}
	toml, notes, err := frrimport.Import(files...)
	for _, n := range notes {
		cmd.PrintErrln(n)
	}
	if _, err := cmd.OutOrStdout().Write(toml); err != nil {
		return err
	}
	return err
}
