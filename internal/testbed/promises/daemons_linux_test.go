package promises

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// mesh is a line of radio routers with a key, of which each hears only the next.
type mesh struct {
	*testbed.Network
	t *testing.T
}

func newMesh(t *testing.T, routers int, radio profile.Settings) mesh {
	netnstest.New(t, "probe")
	m := mesh{&testbed.Network{Protocols: []peer.Protocol{peer.V2, peer.V3}}, t}
	t.Cleanup(func() {
		for _, r := range m.Routers {
			if t.Failed() {
				t.Logf("log of %s:\n%s", r.Name(), r.Log())
			}
		}
		m.Close()
	})
	must(t, m.AddRadio(250))
	settings := peer.Interface{Radio: radio, Keys: []ospf.Key{peer.Key(1, packet.HMACSHA256, "s3cret")}}
	for i := range routers {
		r, err := m.AddRouter(fmt.Sprint("r", i+1), testbed.Gospf, 0)
		must(t, err)
		must(t, m.AddStation(settings, r, netns.Position{X: float64(200 * i)}))
	}
	return m
}

// start runs a build's daemon in a router, in place of any that runs there.
func (m mesh) start(r *testbed.Router, b build, args ...string) {
	if r.Daemon != nil {
		must(m.t, r.Stop())
	}
	text, err := gospfd.Config(r.Config)
	must(m.t, err)
	daemon, err := gospfd.StartCommand(r.Namespace, text, b.command("gospfd", append(args, "-f", gospfd.ConfigPath)...))
	must(m.t, err)
	r.Daemon = daemon
}

func (m mesh) awaitPings() {
	m.t.Helper()
	netnstest.Eventually(m.t, m.Connected)
}

// Each pairing of old and new is a link, and both kinds relay. Then the old ones are upgraded in turn.
func TestKeyedMeshOfOldAndNewRoutes(t *testing.T) {
	old, now := builds(t)
	cases := map[string]profile.Settings{"scoped": {Scope: "hsls", Metric: "etx"}}
	for _, name := range releasedProfiles(t, old) {
		cases[name] = profile.Settings{Profile: profile.Name(name)}
	}
	for name, radio := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newMesh(t, 5, radio)
			for i, b := range []build{now, old, old, now, now} {
				m.start(m.Routers[i], b)
			}
			m.awaitPings()
			for _, r := range m.Routers[1:3] {
				m.start(r, now)
				m.awaitPings()
			}
		})
	}
}

// The saved ID is not the one that the addresses would give, and the saved sequence number is far ahead of the clock.
func TestStateOutlivesAnUpgrade(t *testing.T) {
	old, now := builds(t)
	m, dir := newMesh(t, 2, profile.Settings{}), t.TempDir()
	r, neighbor := m.Routers[0], m.Routers[1]
	r.Config.RouterID = netip.Addr{}
	m.start(r, old, "--state-dir", dir)
	m.start(neighbor, old)
	m.awaitPings()
	id := routerID(t, r)
	must(t, r.Stop())

	file := filepath.Join(dir, id.String()+".json")
	text, err := os.ReadFile(file)
	must(t, err)
	var state map[string]any
	must(t, json.Unmarshal(text, &state))
	ahead := uint64(time.Now().Unix()) + 1e8
	state["auth-sequence"] = ahead
	text, err = json.Marshal(state)
	must(t, err, os.WriteFile(file, text, 0o600), r.AddAddress("lo", netip.MustParsePrefix("10.255.9.9/32"), netip.MustParsePrefix("10.0.0.1/32")))

	sequences := make(chan uint64, 1)
	must(t, m.Capture(func(from *testbed.Router, f netns.Frame) {
		const ipv4Headers = 14 + 20
		var p packet.Packet
		if from == r && len(f.Data) > ipv4Headers && p.Parse(f.Data[ipv4Headers:]) == nil && p.Version == packet.V2 && len(sequences) == 0 {
			_, sequence, _ := p.Crypto()
			sequences <- sequence
		}
	}))
	m.start(r, now, "--state-dir", dir)
	m.awaitPings()
	if got := routerID(t, r); got != id {
		t.Errorf("router ID %v became %v", id, got)
	}
	if first := <-sequences; first < ahead {
		t.Errorf("the first sequence number is %d, below the saved %d", first, ahead)
	}
}

func routerID(t *testing.T, r *testbed.Router) packet.RouterID {
	status, err := r.Gospf().Control.Status(t.Context())
	must(t, err)
	return status.Instances[0].RouterID
}

// showcase returns the middle router of a network that has something in every list of the control API.
func showcase(t *testing.T, b build) *testbed.Router {
	m := newMesh(t, 3, profile.Settings{Profile: profile.MPROSPF})
	brisk := ospf.Timers{Hello: time.Second}
	_, err := m.AddLink(peer.Interface{Name: "lan", Area: 1, Timers: brisk}, m.Routers[:2]...)
	must(t, err)
	_, err = m.AddLink(peer.Interface{Name: "faulty", Timers: brisk}, m.Routers[1:]...)
	must(t, err)
	m.Routers[2].EachInterface("faulty", func(_ peer.Protocol, i *peer.Interface) { i.Hello *= 2 })
	m.Routers[0].EachInstance(func(in *peer.Instance) { in.DefaultRoute = peer.DefaultAlways })
	for _, r := range m.Routers {
		m.start(r, b)
	}
	m.awaitPings()
	netnstest.Eventually(t, m.Synchronized)
	return m.Routers[1]
}

// ask runs a build's tool in a router. Only doctor may fail, as it does when it finds a fault.
func ask(t *testing.T, r *testbed.Router, b build, line string) string {
	t.Helper()
	out, err := r.Run(b.command("gospf", strings.Fields(line)...))
	if !strings.HasPrefix(line, "doctor") {
		must(t, err)
	}
	return out
}

func TestControlRoutesAndShowKeepTheirJSONKeys(t *testing.T) {
	old, now := builds(t)
	was, is := showcase(t, old), showcase(t, now)
	same := func(what string, before, after func() string) {
		t.Helper()
		netnstest.Eventually(t, func() error {
			if err := lost(shape(t, before()), shape(t, after())); err != nil {
				return fmt.Errorf("%s: %w", what, err)
			}
			return nil
		})
	}
	for _, path := range matches(t, "(?m)^\\| `(/v1/[\\w-]+)`", releasedFile(t, "docs/control-api.md")) {
		same(path, func() string { return request(t, was, "GET", path, "") }, func() string { return request(t, is, "GET", path, "") })
	}
	same("events", func() string { return request(t, was, "GET", "/v1/events", "") }, func() string { return request(t, is, "GET", "/v1/events", "") })

	lines := []string{"doctor --json"}
	for _, what := range subcommands(t, old.run(t, "gospf", "show", "--help")) {
		lines = append(lines, "show --json "+what)
	}
	for _, line := range lines {
		before := func() string { return ask(t, was, old, line) }
		same(line, before, func() string { return ask(t, is, now, line) })
		same("the release's "+line, before, func() string { return ask(t, is, old, line) })
	}

	for _, line := range []string{"reload", "log-level debug", "measure --position 1,2", "measure --neighbor 10.255.0.1 --cost 7"} {
		ask(t, is, old, line)
	}
	const session = `{"announce": [{"prefix": "192.0.2.0/24", "metric": 20, "type-1": true, "route-tag": 7, "gateway": "10.0.1.9"}]}
{"withdraw": ["192.0.2.0/24"]}
`
	if got := request(t, is, "POST", "/v1/announcements", session); got != "{}\n{}\n" {
		t.Errorf("a session of announcements is answered with %q", got)
	}
}
