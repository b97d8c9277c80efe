package operate

import (
	"fmt"
	"net/netip"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/show"
)

func reloadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reload",
		Short: "Have the daemon apply its changed configuration file",
		Long:  "Adjacencies that the change does not touch stay up. A bad file is refused, and the running configuration stays.",
		Args:  cobra.NoArgs,
	}
	client := daemonClient(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return client().Reload(cmd.Context()) }
	return cmd
}

func doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor [ADDRESS]",
		Short: "Say why a neighbor is not full or traffic does not pass, and how to fix it",
		Long: `Examines a running daemon and its host. With an address, it asks the kernel which way a packet
to it goes, and sets that beside OSPF's route. The exit status is 1 if it finds a fault.`,
		Args: cobra.MaximumNArgs(1),
	}
	client := daemonClient(cmd)
	var o show.Options
	cmd.Flags().BoolVar(&o.JSON, "json", false, "print one JSON object")
	cmd.Flags().StringVar(&o.Instance, "instance", "", "with an address: look in the VRF of the instance with this `name`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return show.Doctor(cmd.Context(), client(), o, cmd.OutOrStdout())
		}
		addr, err := netip.ParseAddr(args[0])
		if err != nil {
			return cli.Usagef("%q is not an IP address", args[0])
		}
		return show.Follow(cmd.Context(), client(), addr, o, cmd.OutOrStdout())
	}
	return cmd
}

func logLevelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:       "log-level [debug | info | warn | error]",
		Short:     "Show or change the daemon's log level",
		ValidArgs: []string{"debug", "info", "warn", "error"},
		Args:      cobra.MaximumNArgs(1),
	}
	client := daemonClient(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			if err := new(logging.Level).Set(args[0]); err != nil {
				return cli.Usagef("%w", err)
			}
			return client().SetLogLevel(cmd.Context(), args[0])
		}
		level, err := client().LogLevel(cmd.Context())
		if err == nil {
			fmt.Fprintln(cmd.OutOrStdout(), level)
		}
		return err
	}
	return cmd
}

func measureCommand() *cobra.Command {
	var m control.Measurement
	cmd := &cobra.Command{
		Use:     "measure",
		Short:   "Give the daemon a position, a signal level or a link's cost",
		Example: "  gospf measure --position 120,45.5\n  gospf measure --interface wlan0 --neighbor 10.200.0.9 --signal -71",
		Args:    cobra.NoArgs,
	}
	client, set := daemonClient(cmd), cmd.Flags()
	set.StringVar(&m.Interface, "interface", "", "the radio interface's `name` (default: all)")
	set.Func("neighbor", "the router `ID` that the reading is about (default: this router)", func(s string) error {
		return m.Neighbor.UnmarshalText([]byte(s))
	})
	set.Float64SliceVar(&m.Position, "position", nil, "`x,y[,z]` in meters")
	signal := set.Float64("signal", 0, "the neighbor's received level in `dBm`")
	cost := set.Uint16("cost", 0, "the `cost` of the link to the neighbor; 0 ends the override")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if set.Changed("signal") {
			m.Signal = signal
		}
		if set.Changed("cost") {
			m.Cost = cost
		}
		if _, err := m.Reading(); err != nil {
			return cli.Usagef("%v", err)
		}
		return client().Measure(cmd.Context(), m)
	}
	return cmd
}
