package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/testbed/lab"
	"github.com/gospf/gospf/ospf/manet/profile"
)

func init() { root.AddCommand(labCommand()) }

func labCommand() *cobra.Command {
	var o lab.Options
	var loss float64
	var example bool
	cmd := &cobra.Command{
		Use:   "lab [FILE]",
		Short: "Build a network in namespaces, check it with pings, and remove it",
		Long: "Builds a network of wired and radio routers in Linux namespaces, pings between all pairs, changes it, " +
			"times the repair, and removes it.\nWithout FILE it runs a built-in network of seven routers. " +
			"It needs root or user namespaces, and touches none of this machine's interfaces.",
		Example: "  gospf lab\n  gospf lab --profile or-sp --loss 0.1 --pcap lab.pcap\n" +
			"  gospf lab --example > mine.toml\n  gospf lab mine.toml --keep",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if example {
				_, err := fmt.Fprint(cmd.OutOrStdout(), lab.Example)
				return err
			}
			if len(args) > 0 {
				o.File = args[0]
			}
			if cmd.Flags().Changed("loss") {
				o.Loss = &loss
			}
			if err := checkLabFlags(o, loss); err != nil {
				return err
			}
			o.Results, o.Progress = cmd.OutOrStdout(), cmd.ErrOrStderr()
			return lab.Run(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&example, "example", false, "print the built-in lab's file, and exit")
	flags.StringVar(&o.Profile, "profile", "", "the radio's `profile`, in place of the file's")
	flags.StringVar(&o.Scope, "scope", "", "the `scope` of radio updates, in place of the file's")
	flags.Float64Var(&loss, "loss", 0, "the `share` of multicast frames lost at each radio receiver, in place of the file's")
	flags.BoolVar(&o.WithoutFRR, "without-frr", false, "act as if FRR were not installed")
	flags.StringVar(&o.Pcap, "pcap", "", "write every frame to this `file`")
	flags.StringVar(&o.Logs, "logs", "", "write each router's log to this `folder` at the end")
	flags.DurationVar(&o.Timeout, "timeout", 45*time.Second, "how long all pairs may take to connect, at the start and after each step")
	flags.BoolVar(&o.Keep, "keep", false, "keep running until Ctrl-C, for 'gospf lab exec'")
	cmd.PersistentFlags().StringVar(&o.Name, "name", "", "a `name` that tells kept labs apart")
	cmd.AddCommand(labExecCommand(&o.Name))
	return cmd
}

func checkLabFlags(o lab.Options, loss float64) error {
	if err := new(profile.Name).UnmarshalText([]byte(o.Profile)); err != nil {
		return cli.Usagef("%w", err)
	}
	if err := new(profile.Scope).UnmarshalText([]byte(o.Scope)); err != nil {
		return cli.Usagef("%w", err)
	}
	if valid := loss >= 0 && loss <= 1; !valid {
		return cli.Usagef("--loss is %g: use a share from 0 to 1, such as 0.1", loss)
	}
	if o.Timeout <= 0 {
		return cli.Usagef("--timeout is %v: use a time above zero, such as 90s", o.Timeout)
	}
	return nil
}

func labExecCommand(name *string) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "exec ROUTER COMMAND [ARG...]",
		Short:   "Run a command inside a router of a lab that was started with --keep",
		Example: "  gospf lab exec m3 gospf show neighbors\n  gospf lab exec w1 vtysh -c 'show ip route'\n  gospf lab exec h1 sh",
		Args:    cobra.MinimumNArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			command := args[1:]
			if command[0] == "--" {
				command = command[1:]
			}
			status, err := lab.Exec(*name, args[0], command)
			if status != 0 {
				os.Exit(status)
			}
			return err
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}
