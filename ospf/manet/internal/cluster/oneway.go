package cluster

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// UseOneWayLinks lets data leave by an interface towards routers that hear us though we do not hear them
// (§4.5 of the paper).
//
// The receiver reports such a link in a private LSA, and only the sender routes over it, as a first hop. That
// makes no loop, even among routers that ignore the LSA: beyond its first hop each router counts on links that
// all routers use, so the next one never finds itself farther from the destination than was counted on.
func UseOneWayLinks(on *radio.Iface) {
	o := &oneWay{Iface: on, published: new(publishedLSAs)}
	for other := range radio.PartsOf[*oneWay](on.Router) {
		o.published = other.published
	}
	on.HelloParts = append(on.HelloParts, o)
	on.Notices.EditGraph = append(on.Notices.EditGraph, o.editGraph)
	on.Notices.Installed = func(f *overlay.Flood) { o.note(f.LSA, f.LSAHeader) }
	on.Notices.Detached = o.publish
	on.Describers = append(on.Describers, o.describe)
	on.Router.EachLSA(o.note)
}

type oneWay struct {
	*radio.Iface
	published *publishedLSAs    // shared by the router's interfaces
	reporters []packet.RouterID // those whose LSA names us, by rising ID
}

// publishedLSAs holds the bodies of our private LSAs.
type publishedLSAs struct{ reports, challenges []byte }

// report is an entry of the LSA: a link that its originator only receives on.
type report struct {
	sender   packet.RouterID
	cost     uint16
	hardware overlay.HardwareAddr // the receiver's
	from, to netip.Addr
}

// The layout of a report, which starts with the sender's ID.
const (
	reportCostAt     = 4
	reportHardwareAt = 6
	reportFromAt     = 12
	reportToAt       = 28
	reportLen        = 44

	maxReports = 24 // the LSA then fits in any packet
)

func (r report) append(b []byte) []byte {
	b = append(binary.BigEndian.AppendUint16(radio.AppendID(b, r.sender), r.cost), r.hardware[:]...)
	from, to := r.from.As16(), r.to.As16()
	return append(append(b, from[:]...), to[:]...)
}

// findReport returns the report on a sender's interface.
func findReport(b []byte, sender packet.RouterID, from netip.Addr) (report, bool) {
	for ; len(b) >= reportLen; b = b[reportLen:] {
		r := report{
			sender:   radio.ID(b),
			cost:     max(binary.BigEndian.Uint16(b[reportCostAt:]), 1),
			hardware: overlay.HardwareAddr(b[reportHardwareAt:]),
			from:     netip.AddrFrom16([16]byte(b[reportFromAt:])).Unmap(),
			to:       netip.AddrFrom16([16]byte(b[reportToAt:])).Unmap(),
		}
		usable := r.to.Is4() == from.Is4() && (r.to.IsGlobalUnicast() || r.to.IsLinkLocalUnicast())
		if usable && r.sender == sender && r.from == from {
			return r, true
		}
	}
	return report{}, false
}

// Size implements [radio.HelloPart].
func (*oneWay) Size() (fixed, each int) { return 0, 0 }

// ReadHello implements [radio.HelloPart].
func (*oneWay) ReadHello(*radio.Peer, *overlay.IncomingHello) {}

// WriteHello only keeps time: the reports travel in the LSA.
func (o *oneWay) WriteHello(*overlay.OutgoingHello) { o.publish() }

func (o *oneWay) publish() {
	var reports []byte
	for on := range radio.PartsOf[*oneWay](o.Router) {
		s := on.Link.Settings()
		for _, p := range on.Peers {
			if on.heardOnly(p) && len(reports) < maxReports*reportLen {
				reports = report{p.ID, p.Cost(), s.HardwareAddr, p.Addr(), s.Addr}.append(reports)
			}
		}
	}
	if reports != nil {
		reports = append(radio.StartLSA(radio.KindOneWay), reports...)
	}
	o.Router.Publish(radio.KindOneWay, &o.published.reports, reports)
	o.publishChallenges()
}

// heardOnly is true once a neighbor has had a dead interval in which to hear us, and has not.
func (o *oneWay) heardOnly(p *radio.Peer) bool {
	return p.State == overlay.Init && !p.Weak() && o.Router.Now()-p.Since > o.Dead()
}

// note keeps track of who reports a link from us. Their LSAs do not cause an SPF run by themselves.
func (o *oneWay) note(lsa packet.LSA, h packet.LSAHeader) {
	o.noteChallenges(lsa, h)
	if h.Key != radio.OwnKey(o.Router.Version(), radio.KindOneWay, h.Adv) {
		return
	}
	_, named := findReport(radio.Payload(lsa, h, radio.KindOneWay), o.Router.RouterID(), o.Link.Settings().Addr)
	at, known := slices.BinarySearch(o.reporters, h.Adv)
	switch {
	case named && !known:
		o.reporters = slices.Insert(o.reporters, at, h.Adv)
	case known && !named:
		o.reporters = slices.Delete(o.reporters, at, at+1)
	case !known:
		return
	}
	o.Router.Changed(overlay.ChangedGraph)
}

// editGraph uses a link only while two-way links lead to its receiver, whose word that it has ended must reach us.
func (o *oneWay) editGraph(g overlay.Graph) {
	for _, id := range o.reporters {
		r, ok := findReport(o.Router.OwnLSA(radio.KindOneWay, id), o.Router.RouterID(), o.Link.Settings().Addr)
		if p := o.Peer(id); ok && (p == nil || !p.TwoWay()) && o.Router.Synced.Reaches(id) {
			g.UseUnheard(o.Link, id, r.to, r.hardware, uint32(r.cost))
		}
	}
}

func (o *oneWay) describe() []overlay.Fact {
	return []overlay.Fact{radio.ListFact("one-way-from", o.IDs(o.heardOnly)), radio.ListFact("one-way-to", o.reporters)}
}
