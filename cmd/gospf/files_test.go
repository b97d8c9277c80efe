package main

import (
	"bytes"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/ospf/packet"
)

// runOnInput runs a subcommand with its flags as they stand.
func runOnInput(t *testing.T, name string, stdin []byte, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	cmd, _, err := root.Find(strings.Fields(name))
	if err != nil {
		t.Fatal(err)
	}
	var out, errOut bytes.Buffer
	own := *cmd // so that other tests keep their streams
	own.SetContext(t.Context())
	own.SetIn(bytes.NewReader(stdin))
	own.SetOut(&out)
	own.SetErr(&errOut)
	err = own.RunE(&own, args)
	return out.String(), errOut.String(), err
}

func TestDecodeReadsACutOffStream(t *testing.T) {
	var file bytes.Buffer
	w, src, dst := capture.NewWriter(&file), netip.MustParseAddr("10.0.0.1"), packet.AllSPFRouters(packet.V2)
	hello := packet.Packet{Version: packet.V2, Type: packet.TypeHello, RouterID: 7}
	for range 2 {
		_ = w.WriteOSPF(time.Unix(0, 0), src, dst, hello.Seal(nil, src, dst, nil, 0))
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	stdout, stderr, err := runOnInput(t, "decode", file.Bytes()[:file.Len()-1], "-")
	if err != nil || strings.Count(stdout, "Hello, router 0.0.0.7") != 1 || stderr != "standard input: warning: the capture is cut off after frame 1\n" {
		t.Errorf("got %v\n%s%s", err, stdout, stderr)
	}
	if _, _, err := runOnInput(t, "decode", nil, t.TempDir()); err == nil || !strings.Contains(err.Error(), "is a directory") {
		t.Errorf("got %v", err)
	}
}

func TestImportReadsFilesAndStandardInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ospfd.conf")
	if err := os.WriteFile(path, []byte("\ufeffrouter ospf\r\n network 10.0.0.0/8 area 1\r\n distance 5\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	stdout, stderr, err := runOnInput(t, "import frr", []byte("router ospf6\n"), path, "-")
	if err != nil || !strings.Contains(stdout, `area = "0.0.0.1"`) || !strings.Contains(stdout, "version = 3") ||
		!strings.HasPrefix(stderr, path+":3: not imported: distance 5") {
		t.Errorf("got %v\n%s%s", err, stdout, stderr)
	}
}
