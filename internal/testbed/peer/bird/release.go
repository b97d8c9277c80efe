package bird

import (
	"fmt"
	"strings"
	"sync"

	"github.com/gospf/gospf/internal/testbed/peer"
)

func find() (peer.Program, error) {
	return peer.Find("BIRD", "bird", "/usr/sbin", "/usr/local/sbin", "/usr/bin", "")
}

var release = sync.OnceValues(func() (peer.Release, error) {
	bird, err := find()
	if err != nil {
		return peer.Release{}, err
	}
	out, err := bird.Command("--version").CombinedOutput()
	if err != nil {
		return peer.Release{}, fmt.Errorf("bird --version: %w", err)
	}
	return peer.ParseRelease(strings.TrimSpace(strings.TrimPrefix(string(out), "BIRD version")))
})

// Version returns the version of the BIRD that would run, or says that there is none.
func Version() (string, error) {
	r, err := release()
	return r.Text, err
}

// AtLeast reports whether the BIRD that would run is of this release or a later one.
func AtLeast(major, minor int) bool {
	r, _ := release() // Version reports that there is none.
	return r.AtLeast(major, minor)
}
