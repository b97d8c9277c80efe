package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/cmd/gospf/internal/conformreport"
	"github.com/gospf/gospf/conformance"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/textfile"
)

type conformFlags struct {
	target      string
	filter      conformance.Filter
	options     conformance.Options
	list, json  bool
	junit, html string
}

func init() { root.AddCommand(conformCommand()) }

func conformCommand() *cobra.Command {
	var f conformFlags
	cmd := &cobra.Command{
		Use:   "conform",
		Short: "Test a router against the OSPF RFCs",
		Long: "Conform starts a router in a network namespace for each case, plays scripted neighbors against it,\n" +
			"and judges its packets and routes. With --interfaces it tests a router that is cabled to this machine.\n" +
			"The exit status is 1 if a case of level MUST fails, or if the router does not start.",
		Example: "  gospf conform --target bird\n" +
			"  gospf conform --target frr --rfc 2328 --section 13 --html frr.html\n" +
			"  gospf conform --target ./my-router.sh --id '5340-*'\n" +
			"  gospf conform --target ./over-ssh.py --interfaces enp3s0,enp4s0",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.target, "target", "gospf", "gospf, frr, bird, or the path of a program that stands for another router")
	flags.IntSliceVar(&f.filter.RFCs, "rfc", nil, "only the cases of these RFCs")
	flags.StringSliceVar(&f.filter.Sections, "section", nil, "only these sections, with their subsections")
	flags.StringSliceVar(&f.filter.IDs, "id", nil, "only these cases; * is a wildcard")
	flags.IntSliceVar(&f.filter.Versions, "ospf", nil, "only this version of OSPF, 2 or 3")
	flags.BoolVar(&f.filter.Slow, "slow", false, "also the cases that wait for half an hour")
	flags.BoolVar(&f.list, "list", false, "list the cases instead of running them")
	flags.IntVar(&f.options.Parallel, "parallel", 40, "how many routers run at once")
	flags.StringSliceVar(&f.options.Interfaces, "interfaces", nil, "test a router that is cabled to these interfaces, one case at a time")
	flags.StringVar(&f.options.Artifacts, "artifacts", "conform-failures", "`folder` for the pcap and log of each failure")
	flags.BoolVar(&f.json, "json", false, "print JSON instead of text")
	flags.StringVar(&f.junit, "junit", "", "also write JUnit XML to this `file`")
	flags.StringVar(&f.html, "html", "", "also write a web page to this `file`")
	cmd.AddCommand(conformCompareCommand())
	return cmd
}

func (f *conformFlags) run(cmd *cobra.Command) error {
	cases, err := conformance.Select(f.filter)
	switch {
	case err != nil:
		return cli.Usagef("%w; see --list", err)
	case len(cases) == 0:
		return cli.Usagef("no case matches; see --list, and note that slow cases need --slow")
	case f.options.Parallel < 1:
		return cli.Usagef("--parallel is %d: use 1 or more", f.options.Parallel)
	case len(f.options.Interfaces) > 0 && !strings.Contains(f.target, "/"):
		return cli.Usagef("--interfaces needs --target with the path of a program that configures the router")
	case f.list && f.json:
		return conformJSON(cmd.OutOrStdout(), map[string][]conformance.Case{"cases": cases})
	case f.list:
		return conformreport.List(cmd.OutOrStdout(), cases)
	}
	t, err := f.prepare()
	if err != nil {
		return err
	}
	done := 0
	f.options.Progress = func(c conformance.CaseResult) {
		done++
		cmd.PrintErrf("[%d/%d] %s %s\n", done, len(cases), c.Result, c.ID)
	}
	report, err := conformance.Run(cmd.Context(), t, cases, f.options)
	if report == nil {
		return err
	}
	if err = errors.Join(err, f.write(cmd.OutOrStdout(), report)); err == nil && report.MustFailures() > 0 {
		err = fmt.Errorf("%s failed %d of the MUST cases", report.Target, report.MustFailures())
	}
	return err
}

// prepare finds the faults that would otherwise show only after minutes of running.
func (f *conformFlags) prepare() (t target.Target, err error) {
	for _, file := range []string{f.junit, f.html} {
		if _, err := os.Stat(filepath.Dir(file)); err != nil {
			return nil, fmt.Errorf("cannot write %s: %w", file, err)
		}
	}
	if strings.Contains(f.target, "/") {
		t = conformance.Executable(f.target)
	} else if t, err = conformance.Builtin(f.target); err != nil {
		return nil, cli.Usagef("%w, or give a program's path, such as ./%s", err, f.target)
	}
	if len(f.options.Interfaces) > 0 {
		return t, nil // A user namespace has no rights over the machine's interfaces.
	}
	return t, conformElevate()
}

func (f *conformFlags) write(stdout io.Writer, r *conformance.Report) error {
	files := errors.Join(
		conformFile(f.junit, func(w io.Writer) error { return conformreport.JUnit(w, r) }),
		conformFile(f.html, func(w io.Writer) error { return conformreport.HTML(w, []*conformance.Report{r}) }))
	if f.json {
		return errors.Join(files, conformJSON(stdout, r))
	}
	return errors.Join(files, conformreport.Text(stdout, r))
}

func conformCompareCommand() *cobra.Command {
	var html string
	cmd := &cobra.Command{
		Use:     "compare REPORT.json...",
		Short:   "Set the results of earlier runs side by side",
		Example: "  gospf conform compare gospf.json frr.json bird.json --html all.html",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			var reports []*conformance.Report
			for _, path := range paths {
				text, err := textfile.Read(path)
				if err != nil {
					return err
				}
				r, err := conformance.ParseReport(text)
				if err != nil {
					return fmt.Errorf("%s: %w; make one with --json", path, err)
				}
				reports = append(reports, r)
			}
			return errors.Join(conformreport.Compare(cmd.OutOrStdout(), reports),
				conformFile(html, func(w io.Writer) error { return conformreport.HTML(w, reports) }))
		},
	}
	cmd.Flags().StringVar(&html, "html", "", "also write a web page to this `file`")
	return cmd
}

func conformJSON(w io.Writer, v any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(v)
}

// conformFile writes a file, unless it has no path.
func conformFile(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o644)
}
