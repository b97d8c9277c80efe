package command

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/sim/internal/papers"
	"github.com/gospf/gospf/sim/internal/sweep"
)

type papersCommand struct {
	charts         string
	runs, duration int
}

func newPapersCommand() *cobra.Command {
	var c papersCommand
	cmd := &cobra.Command{
		Use:   "papers [EXPERIMENT...]",
		Short: "Repeat the experiments of the papers, and say which claims hold",
		Long:  "Repeat the experiments of the papers, and print their results as Markdown. Without a name, all of them run:\n",
		Args:  cobra.OnlyValidArgs,
		RunE:  c.run,
	}
	for _, e := range papers.Experiments {
		cmd.ValidArgs = append(cmd.ValidArgs, e.Name)
		cmd.Long += fmt.Sprintf("\n  %-10s%s", e.Name, e.Title)
	}
	cmd.Flags().StringVar(&c.charts, "charts", "", "write SVG charts to this `folder`")
	cmd.Flags().IntVar(&c.runs, "runs", 0, "runs of each case, in place of each experiment's own number")
	cmd.Flags().IntVar(&c.duration, "duration", 0, "`seconds` to simulate, in place of each experiment's own")
	return cmd
}

func (c *papersCommand) run(cmd *cobra.Command, names []string) error {
	if c.runs < 0 || c.duration < 0 {
		return cli.Usagef("--runs and --duration must be 1 or more")
	}
	if c.charts != "" {
		if err := os.MkdirAll(c.charts, 0o755); err != nil {
			return err
		}
	}
	for _, e := range papers.Experiments {
		if len(names) > 0 && !slices.Contains(names, e.Name) {
			continue
		}
		findings, err := e.Run(c.extraFlags(), func(cases []sweep.Case) ([]sweep.Outcome, error) {
			return runSweep(cmd, new(sweep.Runner), cases)
		})
		if err == nil {
			err = c.write(cmd, findings)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *papersCommand) extraFlags() string {
	var flags []string
	if c.runs > 0 {
		flags = append(flags, fmt.Sprint("--runs ", c.runs))
	}
	if c.duration > 0 {
		flags = append(flags, fmt.Sprint("--duration ", c.duration))
	}
	return strings.Join(flags, " ")
}

func (c *papersCommand) write(cmd *cobra.Command, findings *papers.Findings) error {
	if err := findings.WriteMarkdown(cmd.OutOrStdout()); err != nil || c.charts == "" {
		return err
	}
	for name, svg := range findings.Charts {
		if err := os.WriteFile(filepath.Join(c.charts, name), []byte(svg), 0o644); err != nil {
			return err
		}
	}
	return nil
}
