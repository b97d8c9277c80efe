package frr

import (
	"fmt"
	"sync"

	"github.com/gospf/gospf/internal/testbed/peer"
)

// find looks where distributions and FRR's own build put the daemons, and then vtysh.
func find(program string) (peer.Program, error) {
	return peer.Find("FRR", program, "/usr/lib/frr", "/usr/libexec/frr", "/usr/lib64/frr", "/usr/local/sbin", "/usr/bin", "/usr/local/bin")
}

var release = sync.OnceValues(func() (peer.Release, error) {
	ospfd, err := find("ospfd")
	if err != nil {
		return peer.Release{}, err
	}
	out, err := ospfd.Command("--version").Output()
	var version string
	if err == nil {
		_, err = fmt.Sscanf(string(out), "ospfd version %s", &version)
	}
	if err != nil {
		return peer.Release{}, fmt.Errorf("ospfd --version: %w", err)
	}
	return peer.ParseRelease(version)
})

// Version returns the version of the FRR that would run, or says that there is none.
func Version() (string, error) {
	r, err := release()
	return r.Text, err
}

// AtLeast reports whether the FRR that would run is of this release or a later one.
func AtLeast(major, minor int) bool {
	r, _ := release() // Version reports that there is none.
	return r.AtLeast(major, minor)
}

// SwapsProtocolID reports whether FRR builds OSPFv3 digests with the protocol ID byte-swapped.
func SwapsProtocolID() bool { return !AtLeast(9, 1) }

// managed reports whether a daemon takes its configuration from mgmtd.
func managed(daemon string) bool {
	return daemon == "staticd" && AtLeast(9, 0) || daemon == "zebra" && AtLeast(10, 0)
}
