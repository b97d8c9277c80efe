package zebra

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"time"
)

// FRR renumbers ZAPI's commands between releases, without changing the version in the header, and no message names the
// release. But the numbers of two answers give it away: that of the capabilities, which answer a hello, and that of the
// error which answers a command that zebra does not take. So we send the hellos of FRR 8 and of FRR 10. Each release
// takes one, and refuses the other without harm.

// answers is how a zebra has answered the two hellos.
type answers struct {
	capabilities, refusal command
	capabilitiesLen       int
}

// dialect is the ZAPI of a range of releases, by FRR's lib/zclient.h and lib/route_types.txt.
type dialect struct {
	releases string
	answers
	// shifted says that our commands, and the protocols from static on, are one higher than in FRR 8.
	shifted bool
	// notifyRequest asks what becomes of our routes. It is zero where the hello does that.
	notifyRequest command
	// maxPathsAt is where the limit on next hops lies in the capabilities.
	maxPathsAt int
}

const supported = "8.2 to 10.7"

var dialects = []dialect{
	{releases: "8.2 to 9.0", answers: answers{19, 118, 10}, maxPathsAt: 5},
	{releases: "9.1", answers: answers{19, 117, 11}, maxPathsAt: 5},
	{releases: "10.0 or 10.1", answers: answers{20, 118, 11}, shifted: true, notifyRequest: 124, maxPathsAt: 5},
	{releases: "10.2 to 10.5", answers: answers{20, 120, 12}, shifted: true, notifyRequest: 126, maxPathsAt: 5},
	{releases: "10.6 or 10.7", answers: answers{20, 120, 9}, shifted: true, notifyRequest: 126, maxPathsAt: 2},
}

// command returns the dialect's number for one of ours.
func (d *dialect) command(c command) command {
	if d.shifted {
		return c + 1
	}
	return c
}

// protocol returns the dialect's number for one of ours.
func (d *dialect) protocol(p protocol) byte {
	if d.shifted && p >= staticProtocol {
		return byte(p) + 1
	}
	return byte(p)
}

// protocolOf is the inverse of protocol. FRR 10's own addresses, for which it made room, count as connected.
func (d *dialect) protocolOf(number byte) protocol {
	if d.shifted && number >= byte(staticProtocol) {
		return protocol(number - 1)
	}
	return protocol(number)
}

// appendHellos names the protocol whose routes we own, in both forms.
func appendHellos(b []byte, p protocol) []byte {
	const notify, synchronous = 1, 0
	frr8, frr10 := dialect{}, dialect{shifted: true}
	b = appendMessage(b, frr8.command(hello), frr8.protocol(p), 0, 0, 0, 0, 0, 0, notify, synchronous)
	return appendMessage(b, frr10.command(hello), frr10.protocol(p), 0, 0, 0, 0, 0, 0, synchronous)
}

// isRefusal reports whether a message's body is the error for a command that zebra does not take.
func isRefusal(body []byte) bool {
	const invalidMessageType = 2
	return len(body) == 4 && binary.NativeEndian.Uint32(body) == invalidMessageType
}

// unknownRelease is the error of a zebra whose dialect we do not know.
type unknownRelease struct{ name string }

func (u unknownRelease) Error() string {
	return fmt.Sprintf(`zebra is of %s, and gospf works with FRR %s: use one of those, or set fib = "kernel"`, u.name, supported)
}

// askRelease asks for zebra's release as vtysh would, on the socket that lies beside ZAPI's.
func askRelease(socket string) string {
	const unnamed = "an unknown release"
	vty, err := net.DialTimeout("unix", filepath.Join(filepath.Dir(socket), "zebra.vty"), vtyTimeout)
	if err != nil {
		return unnamed
	}
	defer vty.Close()
	_ = vty.SetDeadline(time.Now().Add(vtyTimeout)) // It fails only on a closed socket, and so does the write.
	if _, err := vty.Write([]byte("show version\x00")); err != nil {
		return unnamed
	}
	lines := bufio.NewScanner(vty)
	lines.Scan()
	words := strings.Fields(lines.Text()) // FRRouting 8.4.4 (host) on Linux
	if len(words) < 2 || words[0] != "FRRouting" {
		return unnamed
	}
	return "FRR " + words[1]
}
