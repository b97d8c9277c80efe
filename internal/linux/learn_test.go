//go:build linux

package linux

import (
	"net/netip"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/ospf/overlay"
)

func TestAnAddressThatTwoRadiosUseIsLeftToARP(t *testing.T) {
	host, far := netnstest.New(t, "a"), netnstest.New(t, "b")
	netnstest.Must(t, netns.Wire(host, "radio0", far, "radio0"))
	link, err := host.Link("radio0")
	l := &learner{index: link.Index, senders: map[netip.Addr]learned{}}
	netnstest.Must(t, err, host.Do(func() (err error) { l.table, err = openRtnetlink(nil); return err }))
	defer l.table.close()

	start := time.Now()
	for _, addr := range []string{"10.0.0.2", "fe80::2"} {
		for _, step := range []struct {
			after time.Duration
			radio byte
			want  string
		}{
			{0, 1, "02:00:00:00:00:01 REACHABLE"},
			{time.Second, 2, ""},
			{30 * time.Second, 2, ""},
			{70 * time.Second, 2, "02:00:00:00:00:02 REACHABLE"},
		} {
			l.hear(start.Add(step.after), netip.MustParseAddr(addr), overlay.HardwareAddr{0: 2, 5: step.radio})
			out, err := host.Run(exec.Command("ip", "neighbor", "show", addr))
			netnstest.Must(t, err)
			if _, got, _ := strings.Cut(out, "lladdr "); strings.TrimSpace(got) != step.want {
				t.Errorf("%s after %v: the table has %q, want %q", addr, step.after, out, step.want)
			}
		}
	}
}
