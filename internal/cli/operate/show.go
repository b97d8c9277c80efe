package operate

import (
	"bufio"
	"cmp"
	"io"
	"net/netip"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/show"
	"github.com/gospf/gospf/ospf/packet"
)

// Show returns the show command.
func Show(rich show.RichForms) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show",
		Short: "Show the state of a running daemon",
		Example: `  gospf show neighbors --watch
  gospf show routes 10.1.2.3
  gospf show database --type router --detail
  gospf show topology --html > map.html`,
		Args:                       cobra.ArbitraryArgs,
		SuggestionsMinimumDistance: 2,
		RunE: func(cmd *cobra.Command, args []string) error {
			var names []string
			for _, sub := range cmd.Commands() {
				names = append(names, sub.Name())
			}
			if len(args) > 0 && len(cmd.SuggestionsFor(args[0])) > 0 {
				names = cmd.SuggestionsFor(args[0])
			}
			return cli.Usagef("say what to show: %s", strings.Join(names, ", "))
		},
	}
	s := &showFlags{Options: show.Options{Rich: rich}, client: daemonClient(cmd)}
	set := cmd.PersistentFlags()
	set.BoolVarP(&s.watch, "watch", "w", false, "keep showing it as it changes")
	set.BoolVar(&s.JSON, "json", false, "print one JSON object")
	set.StringVar(&s.Instance, "instance", "", "only the instance with this `name`")
	cmd.AddCommand(
		s.command("status", "Sum up each instance", show.Status, ""),
		s.command("interfaces", "List the interfaces that OSPF runs on", show.Interfaces, "area interface state", "interface"),
		s.command("neighbors", "List the neighbors", show.Neighbors, "area interface state router", "neighbor", "neighbours"),
		s.command("bfd", "List the BFD sessions", show.BFD, "interface state router"),
		s.command("dlep", "List the modems and what they report", show.DLEP, "interface", "modems"),
		s.command("database", "List the LSAs", show.Database, "area interface router type detail"),
		s.command("routes [ADDRESS | PREFIX]", "List the routes", show.Routes, "area interface type", "route"),
		s.command("border-routers", "List the area border and AS boundary routers", show.BorderRouters, "area router"),
		s.command("overlay", "Show the relays and other choices of radio overlays", show.Overlay, "area", "overlays"),
		s.command("problems", "List the faults seen, past ones too", show.Problems, "interface router"),
		s.command("topology", "Draw the network in Graphviz's DOT, as a web page or as NetJSON", show.Topology, "area html netjson"),
	)
	return cmd
}

// daemonClient adds --socket to a command, and returns the way to reach that daemon.
func daemonClient(cmd *cobra.Command) func() *control.Client {
	socket := cmd.PersistentFlags().String("socket", control.DefaultSocket, "`path` of the daemon's control socket")
	return func() *control.Client { return control.NewClient(*socket) }
}

type showFlags struct {
	show.Options
	watch  bool
	client func() *control.Client
}

func (s *showFlags) command(use, short string, view show.View, flags string, aliases ...string) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Aliases: aliases, Args: cobra.MaximumNArgs(strings.Count(use, "["))}
	for name := range strings.FieldsSeq(flags) {
		addShowFlag(cmd, name, &s.Options)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if len(args) > 0 {
			if s.Prefix, err = parsePrefixOrAddress(args[0]); err != nil {
				return cli.Usagef("%q is neither an address nor a prefix", args[0])
			}
		}
		if err := s.Check(cmd.Name()); err != nil {
			return cli.Usagef("%v", err)
		}
		render := func(w io.Writer) error { return view(cmd.Context(), s.client(), s.Options, w) }
		if s.watch {
			return show.Watch(cmd.Context(), cmd.OutOrStdout(), term.IsTerminal(int(os.Stdout.Fd())), render)
		}
		out := bufio.NewWriter(cmd.OutOrStdout())
		return cmp.Or(render(out), out.Flush())
	}
	return cmd
}

func addShowFlag(cmd *cobra.Command, name string, o *show.Options) {
	switch set := cmd.Flags(); name {
	case "area":
		set.Func(name, "only the area with this `ID`", func(s string) error {
			o.Area = new(packet.AreaID)
			return o.Area.UnmarshalText([]byte(s))
		})
	case "router":
		set.Func(name, "only the router with this `ID`", func(s string) error {
			o.Router = new(packet.RouterID)
			return o.Router.UnmarshalText([]byte(s))
		})
	case "interface":
		set.StringVar(&o.Interface, name, "", "only the interface with this `name`")
	case "state":
		set.StringVar(&o.State, name, "", "only those in this `state`")
	case "type":
		set.StringVar(&o.Type, name, "", "only those of this `type`, such as external")
	case "detail":
		set.BoolVar(&o.Detail, name, false, "show the contents too")
	case "html":
		set.BoolVar(&o.HTML, name, false, "print a web page")
	case "netjson":
		set.BoolVar(&o.NetJSON, name, false, "print the first instance as a NetJSON NetworkGraph")
	}
}

func parsePrefixOrAddress(s string) (netip.Prefix, error) {
	if a, err := netip.ParseAddr(s); err == nil {
		return a.Prefix(a.BitLen())
	}
	return netip.ParsePrefix(s)
}
