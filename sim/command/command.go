// Package command is the simulator's command line, gospf sim. Programs run simulations through package sim.
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/sim/internal/sweep"
)

// simCommand holds the flags that are not keys of a scenario.
type simCommand struct {
	runs      int
	json, csv bool
	measures  []string
	files     simFiles
}

// New returns the command, with its subcommand papers.
func New() *cobra.Command {
	var c simCommand
	cmd := &cobra.Command{
		Use:   "sim [SCENARIO.toml]",
		Short: "Simulate a radio network, and compare overlays on it",
		Long: `Run the real engine in a simulated network of moving radios, and print what it sent and delivered.

A list in a flag makes a sweep over every combination, on all cores. Each flag from --seed on is also a key
of a scenario file, and overrides it. One seed always gives one result.`,
		Example: `  gospf sim --nodes 50 --area 1200x400 --range 180 --speed 10 --report out.html
  gospf sim --profile default,mpr-ospf,slot-u --nodes 20,40 --runs 5
  gospf sim --movement trace.ns_movements --range 250 --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&c.runs, "runs", 1, "runs of each case, with rising seeds; gives means and 95% confidence intervals")
	flags.BoolVar(&c.json, "json", false, "print JSON")
	flags.BoolVar(&c.csv, "csv", false, "print CSV")
	flags.StringSliceVar(&c.measures, "measures", nil, "the columns of the table or CSV, such as delivery,loops")
	flags.StringVar(&c.files.report, "report", "", "write charts and a replay to this HTML `file`")
	flags.StringVar(&c.files.pcap, "pcap", "", "write the first run's routing packets to this `file`")
	flags.StringVar(&c.files.cpuProfile, "cpu-profile", "", "write a CPU profile for go tool pprof to this `file`")
	flags.StringVar(&c.files.allocProfile, "alloc-profile", "", "write an allocation profile to this `file`")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	cmd.MarkFlagsMutuallyExclusive("json", "measures")
	for _, key := range sweep.Keys() {
		flag := flags.VarPF(&simKey{key, key.Default}, key.Name, "", key.Help)
		if key.Switch {
			flag.NoOptDefVal = "true"
		}
	}
	cmd.AddCommand(newPapersCommand())
	return cmd
}

// simKey is the flag of a key. Its text is read once the scenario file has been.
type simKey struct {
	key  sweep.Key
	text string
}

func (k *simKey) String() string { return k.text }

func (k *simKey) Set(text string) error {
	k.text = text
	return nil
}

func (k *simKey) Type() string {
	if k.key.Switch {
		return "bool"
	}
	return "list"
}

func (c *simCommand) run(cmd *cobra.Command, args []string) error {
	var measures []sweep.Measure
	for _, key := range c.measures {
		m, err := sweep.FindMeasure(key)
		if err != nil {
			return cli.Usagef("--measures: %w", err)
		}
		measures = append(measures, m)
	}
	cases, err := c.cases(cmd, args)
	if err != nil {
		return err
	}
	if c.files.pcap != "" && len(cases) > 1 {
		return cli.Usagef("--pcap takes one case, and this sweep has %d: give each flag a single value", len(cases))
	}
	for _, key := range cases[0].Ignored {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s has no effect with a movement file or a map\n", key)
	}
	defer c.files.discard()
	runner := new(sweep.Runner)
	if runner.Watch, err = c.files.open(cases); err != nil {
		return err
	}
	outcomes, err := runSweep(cmd, runner, cases)
	if err != nil {
		return err
	}
	warnOfProblems(cmd.ErrOrStderr(), outcomes)
	return errors.Join(c.print(cmd.OutOrStdout(), outcomes, measures), c.files.finish(outcomes))
}

func (c *simCommand) cases(cmd *cobra.Command, args []string) (cases []sweep.Case, err error) {
	plan := new(sweep.Plan)
	if len(args) > 0 {
		if plan, err = sweep.Load(args[0]); err != nil {
			return nil, err
		}
	}
	if c.runs < 1 {
		return nil, cli.Usagef("--runs is %d, but must be 1 or more", c.runs)
	}
	if cmd.Flags().Changed("runs") {
		plan.Runs = c.runs
	}
	for _, key := range sweep.Keys() {
		if flag := cmd.Flags().Lookup(key.Name); flag.Changed {
			if err := plan.SetList(key.Name, flag.Value.String()); err != nil {
				return nil, cli.Usagef("--%s: %w", key.Name, err)
			}
		}
	}
	cases, err = plan.Cases()
	switch {
	case err == nil || errors.As(err, new(sweep.FileError)):
		return cases, err
	case len(args) > 0:
		return nil, fmt.Errorf("%s: %w", args[0], err)
	}
	return nil, cli.Usagef("%w", err)
}

// runSweep shows a progress bar if standard error is a terminal.
func runSweep(cmd *cobra.Command, runner *sweep.Runner, cases []sweep.Case) ([]sweep.Outcome, error) {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		defer runner.ShowProgress(os.Stderr)()
	}
	outcomes, err := runner.Run(cmd.Context(), cases)
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	return outcomes, err
}

func (c *simCommand) print(w io.Writer, outcomes []sweep.Outcome, measures []sweep.Measure) error {
	switch {
	case c.json:
		return sweep.WriteJSON(w, outcomes)
	case c.csv:
		return sweep.WriteCSV(w, outcomes, measures)
	}
	return sweep.WriteTable(w, outcomes, measures)
}

func warnOfProblems(w io.Writer, outcomes []sweep.Outcome) {
	for _, o := range outcomes {
		problems := o.Problems()
		for _, cause := range slices.Sorted(maps.Keys(problems)) {
			fmt.Fprintf(w, "%s: routers reported %d problems of the kind %q\n", cmp.Or(o.Name(), "note"), problems[cause], cause)
		}
	}
}
