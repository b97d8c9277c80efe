package dlep

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/capture/capturetest"
)

var mac = net.HardwareAddr{2, 0, 0, 0, 0, 1}

func number(t ItemType, value uint64) Item { return Item{t, be.AppendUint64(nil, value)} }

// router is a session on a virtual clock, with what it has reported.
type router struct {
	*Session
	t     testing.TB
	now   time.Duration
	known map[string]Destination
}

func newRouter(t testing.TB) *router {
	r := &router{t: t, known: map[string]Destination{}}
	r.Session = NewSession(0, 5*time.Second, func(d Destination) {
		if r.known[d.MAC.String()] = d; d.Reach == Unknown {
			delete(r.known, d.MAC.String())
		}
	})
	return r
}

// established returns a session whose modem has a heartbeat of 2 s, and declares 1 Mbit/s and no quality.
func established(t testing.TB) *router {
	r := newRouter(t)
	r.wantSent(Message{SessionInitialization, []Item{HeartbeatItem(5 * time.Second), PeerTypeItem("gospf")}})
	r.hear(SessionInitializationResponse, StatusItem(Success), PeerTypeItem("a\x1b modem"), HeartbeatItem(2*time.Second),
		number(ItemRateTransmit, 1e6), Item{ItemQualityTransmit, []byte{0}})
	if !r.Established() || r.Modem != "a modem" {
		t.Fatalf("the session with %q has not begun: %v", r.Modem, r.Ended())
	}
	return r
}

func (r *router) hear(t Type, items ...Item) { r.Receive(r.now, Message{t, items}.Append(nil)) }

func (r *router) wantSent(messages ...Message) {
	r.t.Helper()
	var want []byte
	for _, m := range messages {
		want = m.Append(want)
	}
	if got := r.Output(r.now); !bytes.Equal(got, want) {
		r.t.Fatalf("at %s it sent %x, want %x", r.now, got, want)
	}
}

func answer(t Type, s Status) Message { return Message{t, []Item{StatusItem(s), MACItem(mac)}} }

func TestRFC8175_6_MetricsMergeItemByItem(t *testing.T) {
	r := established(t)
	want := func(m Metrics, addrs ...netip.Addr) {
		t.Helper()
		if d := r.known[mac.String()]; d.Reach != Up || d.Metrics != m || !slices.Equal(d.Addrs, addrs) {
			t.Fatalf("got %+v, want %+v at %v", d, m, addrs)
		}
	}
	r.hear(DestinationUp, MACItem(mac), Item{65411, []byte("of an extension")})
	want(Metrics{RateTransmit: 1e6})
	r.wantSent(answer(DestinationUpResponse, Success))
	r.hear(DestinationUpdate, MACItem(mac), number(ItemLatency, 1500), Item{ItemIPv4Address, []byte{1, 10, 0, 0, 2}})
	want(Metrics{RateTransmit: 1e6, Latency: 1500 * time.Microsecond}, netip.MustParseAddr("10.0.0.2"))
	r.hear(SessionUpdate, number(ItemRateTransmit, 9600))
	r.wantSent(Message{SessionUpdateResponse, []Item{StatusItem(Success)}})
	r.hear(DestinationUpdate, MACItem(mac), Item{ItemQualityTransmit, []byte{0}}, number(ItemLatency, 1<<64-1), Item{ItemIPv4Address, []byte{0, 10, 0, 0, 2}})
	want(Metrics{RateTransmit: 9600, Latency: maxLatency, QualityTransmit: 1})

	r.hear(DestinationDown, MACItem(mac))
	if r.wantSent(answer(DestinationDownResponse, Success)); r.known[mac.String()].Reach != Down {
		t.Fatal("it is not down")
	}
	r.hear(DestinationUp, MACItem(mac))
	want(Metrics{RateTransmit: 9600})
}

func TestRFC8175_7_3_1_HeartbeatsAreSentAndAwaited(t *testing.T) {
	r := established(t)
	r.hear(DestinationUp, MACItem(mac))
	r.Output(0)
	r.now = 4 * time.Second
	r.hear(Heartbeat)
	r.wantSent()
	if r.now = r.Deadline(); r.now != 5*time.Second {
		t.Fatalf("the deadline is %s", r.now)
	}
	r.wantSent(Message{Type: Heartbeat})
	if r.now = r.Deadline(); r.now != 8500*time.Millisecond {
		t.Fatalf("the deadline is %s", r.now)
	}
	r.wantSent(Message{SessionTermination, []Item{StatusItem(TimedOut)}})
	if len(r.known) > 0 || r.Ended() != nil {
		t.Errorf("while it waits for the response it knows %v, and has ended with %v", r.known, r.Ended())
	}
	r.now = r.Deadline()
	if r.wantSent(); !strings.Contains(fmt.Sprint(r.Ended()), "missed two heartbeats") {
		t.Errorf("it ended with %v", r.Ended())
	}
}

func TestRFC8175_12_1_AFaultEndsTheSessionWithItsStatus(t *testing.T) {
	for name, c := range map[string]struct {
		Message
		want Status
	}{
		"an unknown message":      {Message{Type: 999}, UnknownMessage},
		"a second initialization": {Message{Type: SessionInitializationResponse}, UnexpectedMessage},
		"no MAC address":          {Message{Type: DestinationUp}, InvalidData},
		"a short MAC address":     {Message{DestinationUp, []Item{MACItem(mac[:5])}}, InvalidData},
		"two MAC addresses":       {Message{DestinationUp, []Item{MACItem(mac), MACItem(mac)}}, InvalidData},
		"a quality above 100":     {Message{SessionUpdate, []Item{{ItemQualityReceive, []byte{101}}}}, InvalidData},
		"an update before up":     {Message{DestinationUpdate, []Item{MACItem(mac)}}, InvalidDestination},
	} {
		t.Run(name, func(t *testing.T) {
			r := established(t)
			r.hear(c.Type, c.Items...)
			r.hear(DestinationUp, MACItem(mac))
			r.wantSent(Message{SessionTermination, []Item{StatusItem(c.want)}})
			if r.hear(SessionTerminationResponse); r.Ended() == nil || len(r.known) > 0 {
				t.Errorf("it ended with %v, and knows %v", r.Ended(), r.known)
			}
		})
	}
}

func TestRFC8175_7_2_AFailedInitializationEndsWithoutAWord(t *testing.T) {
	for want, m := range map[string]Message{
		"request denied: busy": {SessionInitializationResponse, []Item{{ItemStatus, []byte("\x02busy")}}},
		"no heartbeat":         {SessionInitializationResponse, []Item{StatusItem(Success), HeartbeatItem(0)}},
		"message of type 16":   {Type: Heartbeat},
	} {
		r := newRouter(t)
		r.Output(0)
		r.hear(m.Type, m.Items...)
		if r.wantSent(); !strings.Contains(fmt.Sprint(r.Ended()), want) {
			t.Errorf("got %v, want %q", r.Ended(), want)
		}
	}
}

func TestDestinationsAndTheirAddressesAreLimited(t *testing.T) {
	r := established(t)
	other := func(n uint32) Item { return MACItem(be.AppendUint32([]byte{6, 0}, n)) }
	items := []Item{other(0)}
	for n := range byte(2 * MaxAddrs) {
		items = append(items, Item{ItemIPv4Address, []byte{1, 10, 0, 0, n}})
	}
	r.hear(DestinationUp, items...)
	for n := range uint32(MaxDestinations - 1) {
		r.hear(DestinationUp, other(n+1))
	}
	r.Output(0)
	r.hear(DestinationUp, MACItem(mac))
	r.hear(DestinationUpdate, MACItem(mac))
	r.wantSent(answer(DestinationUpResponse, NotInterested))
	r.hear(DestinationDown, other(1))
	r.Output(0)
	r.hear(DestinationUp, MACItem(mac))
	r.wantSent(answer(DestinationUpResponse, Success))
	if addrs := r.known["06:00:00:00:00:00"].Addrs; len(r.known) != MaxDestinations || len(addrs) != MaxAddrs {
		t.Errorf("it knows %d destinations, the first with %d addresses", len(r.known), len(addrs))
	}
}

func TestRFC8175_7_1_AnOfferSaysWhereToConnect(t *testing.T) {
	const useTLS = 1
	for want, items := range map[string][]Item{
		"[10.0.0.9:854] <nil>": nil,
		"[10.0.0.2:854 [fe80::2]:55113] <nil>": {
			{ItemIPv4ConnectionPoint, []byte{0, 10, 0, 0, 2}}, {ItemIPv4ConnectionPoint, []byte{useTLS, 10, 0, 0, 3}},
			{ItemIPv6ConnectionPoint, []byte{0, 0xfe, 0x80, 16: 2, 0xd7, 0x49}},
		},
		"[] it offers only TLS": {{ItemIPv4ConnectionPoint, []byte{useTLS, 10, 0, 0, 3}}},
	} {
		offer, err := ParseSignal(Message{PeerOffer, items}.Signal())
		if got := fmt.Sprintln(offer.connectionPoints(netip.MustParseAddr("10.0.0.9"), Port)); err != nil || !strings.HasPrefix(got, want) {
			t.Errorf("got %s%v, want %s", got, err, want)
		}
	}
}

// The capture is of MIT Lincoln Laboratory's router and modem. Our answers to its modem must be those of its router.
func TestAnswersAsLincolnLaboratorysRouterDid(t *testing.T) {
	file, err := os.ReadFile("../../../../shared/inputs/ll-dlep.pcapng")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the capture is not here")
	}
	r, seen := newRouter(t), map[string]Destination{}
	r.Output(0)
	var ours, theirs []byte
	for _, row := range capturetest.Filtered(t, file, "dlep", "ip.src", "tcp.payload", "udp.payload") {
		b, _ := hex.DecodeString(row["tcp.payload"] + row["udp.payload"])
		m, _ := Parse(b)
		switch fromModem := row["ip.src"] == "10.0.0.2"; {
		case fromModem && row["udp.payload"] != "":
			offer, err := ParseSignal(b)
			if points, _ := offer.connectionPoints(netip.Addr{}, 1); err != nil || fmt.Sprint(points) != "[10.0.0.2:854]" {
				t.Errorf("the offer reads as %v, %v", points, err)
			}
		case m.Type == LinkCharacteristicsResponse: // we make no such request
		case fromModem:
			r.Receive(0, b)
			ours = append(ours, r.Output(0)...)
			for mac, d := range r.known {
				seen[mac] = d
			}
		case slices.Contains([]Type{SessionUpdateResponse, SessionTerminationResponse, DestinationUpResponse, DestinationDownResponse}, m.Type):
			theirs = append(theirs, b...)
		}
	}
	if !bytes.Equal(ours, theirs) || !strings.Contains(fmt.Sprint(r.Ended()), "ended the session (success)") {
		t.Errorf("we sent %x and ended with %v; its router sent %x", ours, r.Ended(), theirs)
	}
	first, second := seen["11:11:11:11:11:11"], seen["22:22:22:22:22:22"]
	want := Metrics{MaxRateReceive: 200000, MaxRateTransmit: 200000, RateReceive: 100000, RateTransmit: 100000, Resources: 50, MTU: 2000}
	if first.Reach != Down || first.Latency != 99*time.Microsecond || second.Metrics != want {
		t.Errorf("the destinations were %+v and %+v", first, second)
	}
}

// FuzzSession reads its input as a signal, and as what a modem sends in a session.
func FuzzSession(f *testing.F) {
	up := Message{DestinationUp, []Item{MACItem(mac), number(ItemLatency, 5), {ItemIPv6Address, make([]byte, 17)}}}
	f.Add(Message{DestinationDown, []Item{MACItem(mac)}}.Append(up.Append(nil)))
	f.Add(Message{PeerOffer, []Item{{ItemIPv4ConnectionPoint, make([]byte, 7)}}}.Signal())
	f.Add(Message{SessionTermination, []Item{{ItemStatus, []byte("\xffbye")}}}.Append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		if offer, err := ParseSignal(b); err == nil {
			if points, err := offer.connectionPoints(group4, Port); err == nil && !points[0].IsValid() {
				t.Errorf("the offer gives %v", points)
			}
		}
		for _, r := range []*router{newRouter(t), established(t)} {
			rest := b
			for n, message, _ := Split(rest, false); n > 0; n, message, _ = Split(rest, false) {
				if m, err := Parse(message); err == nil && !bytes.Equal(m.Append(nil), message) {
					t.Fatalf("%x came back as %x", message, m.Append(nil))
				}
				r.Receive(0, message)
				rest = rest[n:]
			}
			if len(r.known) != len(r.Destinations()) || !r.Established() && len(r.known) > 0 {
				t.Errorf("it reported %v, and holds %v", r.known, r.Destinations())
			}
		}
	})
}
