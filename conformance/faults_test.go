package conformance

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/conformance/internal/cases"
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/internal/virtual"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// TestFaults makes a sound router look faulty, by changing packets between it and the tester.
// The case meant for each fault must pass without it, and fail with it.
func TestFaults(t *testing.T) {
	all := slices.Concat(helloFaults, exchangeFaults, floodingFaults, routingFaults, extensionFaults)
	if len(all) < 30 {
		t.Errorf("%d faults, want at least 30", len(all))
	}
	for _, f := range all {
		c, ok := cases.Find(f.caughtBy)
		if !ok {
			t.Fatalf("there is no case %s", f.caughtBy)
		}
		for _, version := range c.Versions {
			t.Run(fmt.Sprintf("%s/v%d", f.name, version), func(t *testing.T) {
				if _, err := tester.Run(t.Context(), &meddler{}, c.RFC, version, c.Script); err != nil {
					t.Fatalf("without the fault, %s: %v", c.ID, err)
				}
				_, err := tester.Run(t.Context(), &meddler{fault: f}, c.RFC, version, c.Script)
				if _, failed := errors.AsType[*tester.Failure](err); !failed {
					t.Errorf("%s did not catch it: %v", c.ID, err)
				}
				t.Log(err)
			})
		}
	}
}

// fault changes packets on their way to the router, or from it.
type fault struct {
	name, caughtBy string
	in, out        func(*transit)
}

// transit is a packet between tester and router. It is sealed again, with a correct checksum, after any change.
type transit struct {
	tester.Datagram
	packet.Packet
	drop  bool
	ahead uint64 // added to its cryptographic sequence number
}

// meddler is a bench with a fault on its links.
type meddler struct {
	virtual.Bench
	fault
	setup target.Setup
}

func (m *meddler) Start(setup target.Setup) error {
	m.setup = setup
	return m.Bench.Start(setup)
}

func (m *meddler) Send(d tester.Datagram) error {
	if d, ok := m.pass(d, m.in); ok {
		return m.Bench.Send(d)
	}
	return nil
}

func (m *meddler) Receive(until time.Duration) (*tester.Datagram, error) {
	for {
		d, err := m.Bench.Receive(until)
		if d == nil {
			return nil, err
		}
		if d, ok := m.pass(*d, m.out); ok {
			return &d, err
		}
	}
}

func (m *meddler) pass(d tester.Datagram, change func(*transit)) (tester.Datagram, bool) {
	p := &transit{Datagram: d}
	if change == nil || p.Parse(slices.Clone(d.Payload)) != nil {
		return d, true
	}
	change(p)
	var key *packet.AuthKey
	if keys := m.setup.Interfaces[d.Link].Keys; len(keys) > 0 {
		key = new(keys[0].Auth())
	}
	_, seq, _ := p.Crypto()
	p.Payload = p.Seal(nil, p.Src, p.Dst, key, seq+p.ahead)
	return p.Datagram, !p.drop
}

func on(typ packet.Type, change func(*transit)) func(*transit) {
	return func(p *transit) {
		if p.Type == typ {
			change(p)
		}
	}
}

func inHello(change func(*packet.Hello)) func(*transit) {
	return on(packet.TypeHello, func(p *transit) { change(&p.Hello) })
}

func inDD(change func(*packet.DD)) func(*transit) {
	return on(packet.TypeDD, func(p *transit) { change(&p.DD) })
}

func dropped(p *transit) { p.drop = true }

// inLSAs changes the header or body of each LSA of a kind, and gives it a correct checksum.
func inLSAs(kind packet.Kind, change func(v packet.Version, h *packet.LSAHeader, body []byte)) func(*transit) {
	return func(p *transit) {
		for i, l := range p.LSAs {
			if h := l.Header(p.Version); h.Type.Kind(p.Version) == kind {
				change(p.Version, &h, l.Body())
				p.LSAs[i] = packet.NewLSA(p.Version, h, l.Body())
			}
		}
	}
}

// disguised changes the LSAs of a kind in updates, and makes the router's acknowledgments fit what the tester sent.
func disguised(name, caughtBy string, kind packet.Kind, change func(v packet.Version, body []byte)) fault {
	sent := map[packet.Key]uint16{}
	in := inLSAs(kind, func(v packet.Version, h *packet.LSAHeader, body []byte) {
		sent[h.Key] = h.Checksum
		change(v, body)
	})
	return fault{name, caughtBy, in, func(p *transit) {
		for i, h := range p.Acks {
			if h.Type.Kind(p.Version) == kind {
				p.Acks[i].Checksum = sent[h.Key]
			}
		}
	}}
}

// metricWord returns the word of a summary's or external's body that ends in its metric.
func metricWord(v packet.Version, body []byte) []byte {
	if v == packet.V2 {
		return body[4:8]
	}
	return body[:4]
}

func inTLV(typ uint16, change func(value []byte)) func(*transit) {
	return func(p *transit) {
		for _, tlv := range p.LLS {
			if tlv.Type == typ {
				change(tlv.Value)
			}
		}
	}
}

func toAllSPF(p *transit) { p.Dst = packet.AllSPFRouters(p.Version) }

func toNeighbor(p *transit) { p.Dst = netip.MustParseAddr("fe80::1:10") }
