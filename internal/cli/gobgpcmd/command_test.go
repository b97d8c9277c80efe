package gobgpcmd

import (
	"io"
	"strings"
	"testing"
)

func TestWrongUseNamesTheFlag(t *testing.T) {
	for args, want := range map[string]string{
		"":                                       "give --import or --export",
		"--import 10.0.0.0":                      `--import: "10.0.0.0" is not a rule`,
		"--export ::/0,nonsense":                 `--export: "nonsense" is not a rule`,
		"--export ::/0 --metric-type 3":          "--metric-type must be 1 or 2",
		"--export ::/0 --metric 16777215":        "--metric must be from 1 to 16777214",
		"--export ::/0 --tag 0":                  "--tag cannot be 0",
		"--export ::/0 --community 70000:1":      `--community: "70000:1" is not a community`,
		"--export ::/0 --api localhost":          "neither HOST:PORT nor unix:///PATH",
		"--export ::/0 --tls-ca command_test.go": "--tls-ca command_test.go",
	} {
		cmd := Command()
		cmd.SetArgs(append([]string{}, strings.Fields(args)...))
		cmd.SetOut(io.Discard)
		cmd.SetErr(io.Discard)
		if err := cmd.Execute(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", args, err, want)
		}
	}
}
