package gobgpcmd

import (
	"context"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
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

func TestGoBGP4EndsTheCommandWithTheVersionItNeeds(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "api")
	l, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	server := grpc.NewServer()
	server.RegisterService(&grpc.ServiceDesc{ServiceName: "api.GoBgpService"}, nil)
	go func() { _ = server.Serve(l) }()
	defer server.Stop()

	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := Command()
	cmd.SetArgs([]string{"--export", "::/0", "--api", "unix://" + socket, "--socket", socket + ".none"})
	cmd.SetOut(io.Discard)
	cmd.SetErr(io.Discard)
	if err := cmd.ExecuteContext(ctx); err == nil || !strings.Contains(err.Error(), "needs GoBGP version 3") {
		t.Errorf("got %v", err)
	}
}
