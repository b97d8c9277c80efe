package interop

import (
	"errors"
	"flag"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
)

// TestMain builds the daemon that users run, and enters a user namespace if the user is not root.
func TestMain(m *testing.M) {
	_ = netns.Elevate() // Without namespaces, each test reports the cause.
	dir, err := os.MkdirTemp("", "gospf-interop")
	// The tests mostly wait for protocol timers, so many more than the cores can run at once.
	if err := errors.Join(err, flag.Set("test.parallel", "18")); err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)
	gospfd.Binary = filepath.Join(dir, "gospfd")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s", "-o", gospfd.Binary, "../cmd/gospfd").CombinedOutput(); err != nil {
		log.Panicf("%v: %s", err, out)
	}
	m.Run()
}
