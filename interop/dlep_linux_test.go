package interop

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/internal/capture/capturetest"
	"github.com/gospf/gospf/internal/linkwatch/dlep/dleptest"
	"github.com/gospf/gospf/internal/show"
	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
)

const fast, slow = 100e6, 250e3 // bit/s

// modemLab has routers a, b and c in reach of each other, and a host for a's modem on the same segment. It starts
// them, with this as the value of a's key dlep.
func modemLab(t *testing.T, name profile.Name, dlep string) (*bed, *netns.Namespace) {
	b := newBed(t, testbed.Gospf, both, "a b c")
	b.add(0, "a b c")
	air := b.join(peer.Interface{
		Name: "air", Network: ospf.MANET, Timers: ospf.Timers{Hello: time.Second, Dead: 20 * time.Second}, Radio: profile.Settings{Profile: name},
	}, "a b c")
	host := netnstest.New(t, "modem")
	b.must(air.Plug(host, "air"), host.AddAddress("air", netip.MustParsePrefix("10.0.1.99/24")))
	b.must(host.SetLinkLocal("air", netip.MustParseAddr("fe80::99")))
	b.start("b", "c")

	a := b.Router("a")
	text, err := gospfd.Config(a.Config)
	b.must(err)
	text = strings.ReplaceAll(text, "cost = 10\n", "") // a cost that the user sets is fixed
	a.Daemon, err = gospfd.StartTOML(a.Namespace, strings.ReplaceAll(text, `name = "air"`, "name = \"air\"\ndlep = "+dlep))
	b.must(err)
	return b, host
}

func (b *bed) mac(name string) net.HardwareAddr {
	link, err := b.Router(name).Link("air")
	b.must(err)
	return link.HardwareAddr
}

func (b *bed) startModem(host *netns.Namespace) (m *dleptest.Modem) {
	b.must(host.Do(func() (err error) {
		m, err = dleptest.Listen("air")
		return err
	}))
	b.t.Cleanup(m.Close)
	m.Up(b.mac("b"), fast)
	m.Up(b.mac("c"), fast)
	return m
}

var direct, detour = routes("a>b: b"), routes("a>b: c")

func TestTrafficLeavesALinkThatItsModemReportsSlowOrDown(t *testing.T) {
	t.Parallel()
	for name, dlep := range map[profile.Name]string{profile.Default: "true", profile.MPROSPF: `{ modem = "10.0.1.99", heartbeat-interval = 1 }`} {
		t.Run(string(name), func(t *testing.T) {
			t.Parallel()
			b, host := modemLab(t, name, dlep)
			b.await(direct, problem("a", "Hellos alone"))
			sent := b.recordFrames(host)
			modem := b.startModem(host)
			b.await(direct, prints(show.DLEP, "10.0.1.99:854", "100Mbit/s", "10.0.1.2,fe80::2"), prints(show.Doctor, "No faults"))

			modem.Up(b.mac("b"), slow)
			b.await(detour, connected)
			modem.Up(b.mac("b"), fast)
			b.await(direct)

			modem.Down(b.mac("b"))
			b.await(detour)
			b.keeps(3*time.Second, detour) // although its Hellos still arrive
			b.await(connected)

			modem.Mute(true)
			b.await(direct, logs("a", "Hellos alone", "missed two heartbeats"))
			modem.Mute(false)
			modem.Up(b.mac("b"), slow)
			b.await(detour)
			b.must(b.Router("a").Stop())
			judgeDLEP(t, sent(), name == profile.Default)
		})
	}
}

// recordFrames captures what arrives at a host, until the function that it returns is called.
func (b *bed) recordFrames(host *netns.Namespace) (stop func() []byte) {
	var mu sync.Mutex
	var file bytes.Buffer
	frames := capture.NewWriter(&file)
	tap, err := host.Tap(func(f netns.Frame) {
		mu.Lock()
		defer mu.Unlock()
		_ = frames.WriteFrame(time.Now(), f.Data) // Flush reports it
	})
	b.must(err)
	return func() []byte {
		tap.Close()
		b.must(frames.Flush())
		return file.Bytes()
	}
}

// judgeDLEP has tshark read what router a sent.
func judgeDLEP(t *testing.T, file []byte, discovers bool) {
	seen := map[string]bool{}
	for _, row := range capturetest.Filtered(t, file, "dlep && (ip.src == 10.0.1.1 || ipv6.src == fe80::1)",
		"ip.ttl", "ipv6.hlim", "dlep.signal.type", "dlep.message.type", "dlep.dataitem.status.code", "dlep.dataitem.peertype.description", "_ws.malformed", "_ws.expert.group") {
		const malformedGroup = "117440512"
		if row["ip.ttl"]+row["ipv6.hlim"] != "255" || row["_ws.malformed"] != "" || strings.Contains(row["_ws.expert.group"], malformedGroup) {
			t.Errorf("tshark reads %v", row)
		}
		for field, values := range row {
			for value := range strings.SplitSeq(values, ",") {
				seen[strings.TrimPrefix(field, "dlep.")+"="+value] = true
			}
		}
	}
	want := []string{"dataitem.peertype.description=gospf", "dataitem.status.code=0", "dataitem.status.code=132", "dataitem.status.code=255"}
	for _, kind := range []string{"1", "5", "8", "12"} { // Initialization, Termination, and the responses to Up and Down
		want = append(want, "message.type="+kind)
	}
	if missing := slices.DeleteFunc(want, func(w string) bool { return seen[w] }); len(missing) > 0 || seen["signal.type=1"] != discovers {
		t.Errorf("tshark misses %v among %v", missing, seen)
	}
}

// The time is from the modem's message until router a's kernel has the other routes in both families.
func TestMeasureDLEP(t *testing.T) {
	onlyWhenMeasuring(t)
	t.Parallel()
	for _, name := range []profile.Name{profile.Default, profile.MPROSPF} {
		t.Run(string(name), func(t *testing.T) {
			t.Parallel()
			b, host := modemLab(t, name, "true")
			modem := b.startModem(host)
			times := map[string][]time.Duration{}
			for range 4 {
				for what, report := range map[string]func(net.HardwareAddr){"down": modem.Down, "slow": func(mac net.HardwareAddr) { modem.Up(mac, slow) }} {
					b.await(direct, prints(show.DLEP, "10.0.1.2,fe80::2"))
					time.Sleep(4 * time.Second)
					report(b.mac("b"))
					times[what] = append(times[what], b.timeUntil(detour))
					modem.Up(b.mac("b"), fast)
				}
			}
			t.Log(times)
		})
	}
}

// OONF's dlep_radio is a modem by other authors. OONF_RADIO names a build of it.
func TestDLEPBesideOONF(t *testing.T) {
	program := os.Getenv("OONF_RADIO")
	if program == "" {
		t.Skip("OONF_RADIO is not set")
	}
	t.Parallel()
	b, host := modemLab(t, profile.Default, "true")
	configure := func(rates map[string]float64) {
		text := "[global]\nlockfile -\nfork false\n[dlep_radio=air]\nproxied true\nnot_proxied true\n[interface=air]\n"
		for name, rate := range rates {
			text += fmt.Sprintf("l2neighbor tx_bitrate %.0f %s\n", rate, b.mac(name))
		}
		b.must(host.WriteFile("/run/radio.conf", text))
	}
	configure(map[string]float64{"b": slow, "c": fast})
	radio, err := host.Start(exec.Command(program, "--load", "/run/radio.conf"))
	b.must(err)
	defer func() { t.Log(radio.Log()) }()
	b.await(prints(show.DLEP, "250kbit/s", "100Mbit/s"), detour)
	configure(map[string]float64{"c": fast})
	b.must(radio.Signal(syscall.SIGHUP))
	b.await(prints(show.DLEP, "down"), detour)
	b.keeps(12*time.Second, detour) // over several heartbeats of each side
	if n := b.countLines("a", "DLEP session established"); n != 1 {
		t.Errorf("there were %d sessions", n)
	}
	b.must(radio.Stop())
	b.await(direct, problem("a", "Hellos alone"))
}
