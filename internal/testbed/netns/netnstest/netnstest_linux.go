package netnstest

import (
	"os"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed/netns"
)

// Patience is how long Eventually waits. It is generous, for the sake of loaded machines.
const Patience = 90 * time.Second

// Main runs a package's tests, inside a user namespace if the user is not root. Call it from TestMain.
func Main(m *testing.M) {
	_ = netns.Elevate() // Without namespaces, New reports the cause to each test that needs one.
	os.Exit(m.Run())
}

// Require skips the test if something it needs is missing. With CI=true it fails the test instead.
func Require(t testing.TB, missing error) {
	t.Helper()
	if missing == nil {
		return
	}
	if os.Getenv("CI") == "true" {
		t.Fatal(missing)
	}
	t.Skip(missing)
}

// New makes a namespace that lasts until the test ends.
func New(t testing.TB, name string) *netns.Namespace {
	t.Helper()
	ns, err := netns.New(name)
	Require(t, err)
	t.Cleanup(ns.Close)
	return ns
}

// Must ends the test at the first error.
func Must(t testing.TB, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

// Eventually polls until check returns nil. If that takes too long, it ends the test with the last error.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	for start, pause := time.Now(), 10*time.Millisecond; ; pause = min(2*pause, 400*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Since(start) > Patience {
			t.Fatalf("after %v: %v", Patience, err)
		}
		time.Sleep(pause)
	}
}
