// Package daemon is gospfd: a router with a configuration file, a control socket, metrics and signals.
package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/internal/cli/version"
	"github.com/gospf/gospf/internal/control"
)

const defaultFile = "/etc/gospf/gospfd.toml"

type flags struct {
	file, socket, stateDir, logLevel string
	node
	check, printConfig bool
}

// Main runs gospfd with these arguments, which leave out the program's name, and returns the exit status.
func Main(args []string) int {
	cmd := Command()
	cmd.SetArgs(append([]string{}, args...))
	return cli.Run(cmd)
}

// Command returns gospfd's command line.
func Command() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "gospfd",
		Short: "OSPF daemon for wired and radio networks",
		Long: `gospfd runs OSPFv2 and OSPFv3 in the foreground, and logs to standard error.
SIGHUP reloads its file. SIGTERM flushes its LSAs, removes its routes and ends it.
SIGUSR2 ends it with its routes in place, where graceful-restart is set.

Without a file, --manet and --wired run OSPFv2 for IPv4 and OSPFv3 for IPv6
on the interfaces named, and announce the loopback's addresses. --lan adds a
network of clients, --gateway offers the host's default route to the others,
and --key-file keeps strangers off the radios.`,
		Example: "  gospfd -f gospfd.toml --check\n  gospfd --manet wlan0 --wired eth0\n  gospfd --manet wlan0 --lan eth0 --gateway --key-file mesh.key",
		Version: version.String(),
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := f.complete(); err != nil {
				return err
			}
			if !f.check && !f.printConfig {
				return run(cmd.Context(), f, cmd.ErrOrStderr())
			}
			_, err := f.load()
			if err == nil && f.printConfig {
				fmt.Fprint(cmd.OutOrStdout(), f.node.file())
			} else if err == nil {
				fmt.Fprintln(cmd.OutOrStdout(), "the configuration is valid")
			}
			return err
		},
	}
	set := cmd.Flags()
	set.StringVarP(&f.file, "file", "f", "", "configuration `file` (default "+defaultFile+")")
	set.BoolVar(&f.check, "check", false, "only validate the configuration")
	set.StringSliceVar(&f.manet, "manet", nil, "radio `interfaces` or patterns, in place of a file")
	set.StringSliceVar(&f.wired, "wired", nil, "wired `interfaces` or patterns, in place of a file")
	set.StringSliceVar(&f.lan, "lan", nil, "`interfaces` with clients: their networks are announced, and no OSPF is spoken there")
	set.BoolVar(&f.gateway, "gateway", false, "announce a default route while the host has one")
	set.StringSliceVar(&f.probes, "probe", nil, "with --gateway: only while one of these `addresses` answers pings sent by the uplink")
	set.StringVar(&f.keyFile, "key-file", "", "`file` with the secret that the radios' packets are signed with")
	set.BoolVar(&f.printConfig, "print-config", false, "print the configuration file that equals these flags, and end")
	set.StringVar(&f.socket, "socket", control.DefaultSocket, "`path` of the control socket")
	set.StringVar(&f.stateDir, "state-dir", "/var/lib/gospf", "`folder` for the automatic router ID and sequence numbers")
	set.StringVar(&f.logLevel, "log-level", "", "`level`: debug, info, warn or error (default: the file's, or info)")
	return cmd
}

func (f *flags) complete() error {
	if f.logLevel != "" {
		if err := new(logging.Level).Set(f.logLevel); err != nil {
			return cli.Usagef("%v", err)
		}
	}
	switch named := len(f.manet)+len(f.wired) > 0; {
	case named && f.file != "":
		return cli.Usagef("give either -f, or --manet and --wired")
	case named:
		return f.node.complete()
	case f.hasSettings() || f.printConfig:
		return cli.Usagef("--lan, --gateway, --probe, --key-file and --print-config go with --manet or --wired, and not with a file")
	case f.file == "":
		if _, err := os.Stat(defaultFile); errors.Is(err, fs.ErrNotExist) {
			return cli.Usagef("there is no %s: give -f FILE, or name interfaces with --manet and --wired", defaultFile)
		}
		f.file = defaultFile
	}
	return nil
}

func (f *flags) load() (*config.Config, error) {
	if f.file != "" {
		cfg, err := config.Load(f.file)
		if err != nil {
			return nil, err
		}
		return cfg, checkBuild(cfg)
	}
	return f.config()
}
