package compact

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// station is the whole overlay on one radio, with a stand-in for the engine and scripted neighbors.
type station struct {
	*host.Link
	host   *host.Area
	area   *area
	link   *link
	counts map[packet.RouterID]uint8
}

// plainCosts is a metric that gives each link the interface's cost.
type plainCosts struct{ *radio.Router }

func (plainCosts) String() string                     { return "plain" }
func (plainCosts) New(a overlay.Area) overlay.Overlay { return plainCosts{radio.NewRouter(a)} }
func (m plainCosts) Attach(l overlay.Link, _ overlay.Spec) (overlay.LinkHooks, error) {
	on := m.Add(l)
	on.Adjacency.Wants, on.Adjacency.Persistent = func(*radio.Peer) bool { return false }, true
	on.Topology.Needs = on.Adjacency.Wants
	return on.Hooks(), nil
}

const me = host.Self

func newStation(s Spec) *station {
	s.Metric = plainCosts{}
	h := host.NewArea(packet.V3)
	a := s.New(h).(*area)
	st := attachRadio(h, a, s)
	h.Hooks = a.Hooks()
	return st
}

func attachRadio(h *host.Area, a *area, s Spec) *station {
	s.Metric = plainCosts{}
	l := h.AddLink()
	l.Hooks, _ = a.Attach(l, s)
	return &station{l, h, a, a.links[len(a.links)-1], map[packet.RouterID]uint8{}}
}

// hear gives the station a neighbor's next Hello. Unless it has digests, it has the station's own.
func (s *station) hear(from packet.RouterID, m message) overlay.IncomingHello {
	s.counts[from] += cmp.Or(m.count, 1)
	if !m.hasContents {
		s.area.db.sumUp()
		m.contents = s.area.db.digests.contents
	}
	w := newWriter(private.Append(nil, kindHello), from)
	w.start(100+s.counts[from], cmp.Or(m.next, time.Hour))
	w.section(tagDigest, func() {
		if w.uint32(m.contents); m.hasTopology {
			w.uint32(m.topology)
		}
	})
	w.section(tagDiffs, func() { each(m.diffs, func(d diff) { w.diff(&d) }) })
	w.section(tagHeaders, func() { each(m.headers, w.header) })
	w.section(tagRequests, func() { each(m.requests, w.request) })
	statuses := func() { w.section(tagStatuses, func() { each(m.statuses, w.status) }) }
	if !m.extended {
		statuses()
	} else {
		w.extended(m.radio, new(names), func() {
			statuses()
			if m.vector.digits != nil {
				w.section(tagVector, func() { w.number(uint64(m.vector.first)); w.b = append(w.b, m.vector.digits...) })
			}
		})
	}
	return s.Hear(from, overlay.IncomingHello{TLVs: []packet.TLV{{Type: private.Type, Value: w.b}}})
}

func each[T any](list []T, do func(T)) {
	for _, item := range list {
		do(item)
	}
}

// telling returns a message of version 2 with a status for the station.
func telling(code linkCode) message {
	return message{extended: true, statuses: []linkStatus{{to: me, code: code}}}
}

// join makes two-way neighbors.
func (s *station) join(ids ...packet.RouterID) {
	for _, id := range ids {
		s.hear(id, telling(linkHeard))
	}
}

// joinPlain makes a Full neighbor that speaks plain OSPF.
func (s *station) joinPlain(id packet.RouterID) {
	s.Hear(id, overlay.IncomingHello{Neighbors: []packet.RouterID{me}})
	s.Move(overlay.Full, id)
}

// crowd adds enough neighbors for a crowd. They rely on others.
func (s *station) crowd() {
	for id := range packet.RouterID(crowdNeighbors + 1) {
		s.join(100 + id)
		s.of(100 + id).cost.direct = false
	}
}

// fade has the channel lose half its Hellos. At rest, no good link has come or gone for long.
func (s *station) fade(atRest bool) {
	c := s.link.sensor.channel
	l := c.Open(quality.Radio{Router: 999})
	for range 400 {
		l.Arrived(1, 0)
	}
	for l.Close(); atRest && c.Rest() < 1; {
		c.Sent()
	}
}

func (s *station) of(id packet.RouterID) *neighbor { return s.link.neighbors.byID[id] }

// said returns the station's next message.
func (s *station) said() *message {
	m := new(message)
	payload, _ := private.Find(s.Hello().TLVs, kindHello)
	if !m.parse(slices.Clone(payload), me, &s.link.flooder.origins.names) {
		panic(errMalformed)
	}
	return m
}

func (s *station) fact(name string) string { return host.Fact(s.area.Report().Links[0].Facts, name) }

// instance returns a router-LSA with links of cost 10.
func (s *station) instance(of packet.RouterID, seq packet.SeqNum, to ...packet.ID) (packet.LSAHeader, packet.RouterLSA) {
	var body packet.RouterLSA
	for _, id := range to {
		body.Links = append(body.Links, packet.RouterLink{Type: packet.LinkPointToPoint, ID: id, Metric: 10, Data: 1})
	}
	return packet.LSAHeader{Key: s.host.RouterKey(of), Seq: seq}, body
}

// store installs a router-LSA that came from a neighbor, or with zero from elsewhere.
func (s *station) store(from packet.RouterID, h packet.LSAHeader, body packet.RouterLSA) *overlay.Flood {
	s.host.Advertised[h.Adv] = nil
	for _, l := range body.Links {
		s.host.Advertised[h.Adv] = append(s.host.Advertised[h.Adv], overlay.Edge{To: packet.RouterID(l.ID), Cost: l.Metric})
	}
	return s.host.Install(h, body.Append(nil, packet.V3), s.Neighbor(from))
}

// know installs a router-LSA that the neighbors have too.
func (s *station) know(of packet.RouterID, seq packet.SeqNum, to ...packet.ID) {
	h, body := s.instance(of, seq, to...)
	s.store(0, h, body)
	s.link.flooder.origins.find(of).told()
}

// knowScoped is know for an instance with a radius.
func (s *station) knowScoped(of packet.RouterID, seq packet.SeqNum, age uint16) {
	h, body := s.instance(of, seq, 50)
	h.Age, body.Spare = age, 2
	s.store(0, h, body)
	s.link.flooder.origins.find(of).told()
}

// flood installs a router-LSA, and asks whether to relay it.
func (s *station) flood(from, of packet.RouterID, seq packet.SeqNum, to ...packet.ID) overlay.Relay {
	h, body := s.instance(of, seq, to...)
	return s.Hooks.Relay.Relay(s.store(from, h, body))
}

// external installs an LSA that no diff can tell.
func (s *station) external(from, of packet.RouterID, id packet.ID) *overlay.Flood {
	return s.host.Install(packet.LSAHeader{Key: packet.Key{Type: packet.V3External, ID: id, Adv: of}}, make([]byte, 8), s.Neighbor(from))
}

// diffTo returns a diff that leads to an instance, and names the changed links, or with none all.
func (s *station) diffTo(of packet.RouterID, seq packet.SeqNum, changed []packet.ID, to ...packet.ID) message {
	h, body := s.instance(of, seq, to...)
	d := new(editor).encode(packet.V3, packet.NewLSA(packet.V3, h, body.Append(nil, packet.V3)), changed, changed == nil)
	return message{extended: true, diffs: []diff{d}}
}

// diffs describes those of the next Hello, such as "9#2 +7 -8", with a * for a whole one.
func (s *station) diffs() string {
	var words []string
	for _, d := range s.said().diffs {
		words = append(words, fmt.Sprintf("%d#%d%s", d.origin, d.seq, map[bool]string{true: "*"}[d.whole]))
		for _, e := range d.edits {
			words = append(words, fmt.Sprintf("%s%d", map[bool]string{true: "-", false: "+"}[e.gone], e.link.ID))
		}
	}
	return strings.Join(words, " ")
}

// requests describes those of the next Hello, such as "9 of 1", with a ! for one that needs an LS Update.
func (s *station) requests() string {
	var words []string
	for _, r := range s.said().requests {
		words = append(words, fmt.Sprintf("%d%s of %d", r.origin, map[bool]string{true: "!"}[r.update], r.of))
	}
	return strings.Join(words, ", ")
}

// flooded returns the LSAs that were multicast since the last call, each as its type and originator.
func (s *station) flooded() string {
	var words []string
	for _, key := range s.Flooded {
		words = append(words, fmt.Sprintf("%s %d", key.Type.Kind(packet.V3), key.Adv))
	}
	s.Flooded = nil
	return strings.Join(words, ", ")
}
