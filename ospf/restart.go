package ospf

import (
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// This file helps neighbors through a graceful restart (RFC 3623 §3, RFC 5187).

func (n *neighbor) restarting() bool { return n.grace.Running() }

// noteGrace enters or leaves helper mode if the link-scope LSA is a grace-LSA (§3.1, §3.2).
func (i *iface) noteGrace(entry *lsdb.Entry) {
	e := i.e
	if !entry.IsGrace(e.version) {
		return
	}
	var grace packet.GraceLSA
	valid := grace.Decode(e.version, entry.LSA) == nil
	n := i.neighbor(entry.Adv)
	if valid && i.byAddress() && grace.Addr.IsValid() {
		n = i.neighborAt(grace.Addr)
	}
	if n == nil || n.id != entry.Adv {
		return
	}
	left := time.Duration(min(int64(grace.Period), packet.MaxAge)-int64(entry.Age)) * time.Second
	switch {
	case entry.Flushed() || valid && left <= 0:
		if n.restarting() {
			n.stopHelping()
		}
	case valid && n.restarting():
		e.after(&n.grace, left)
	case valid && n.mayBeHelped():
		n.keepLink()
		e.after(&n.grace, left)
		e.mayBeHelping = true
	}
}

func (n *neighbor) mayBeHelped() bool {
	e := n.iface.e
	for entry := range n.retransmissions {
		if entry.Changed && e.affectsRoutes(entry.Type) {
			return false
		}
	}
	// An overlay may route through neighbors that are not adjacent, so it helps those too.
	linked := n.state == overlay.Full || n.state >= overlay.TwoWay && n.iface.hooks.Advertise != nil
	return linked && !e.cfg.NoRestartHelper && !e.restart.active()
}

// keptLink is what an overlay made of a link when the neighbor began to restart. The overlay sees only silence, so
// this stands in for its answers meanwhile.
type keptLink struct {
	advertised bool
	flags      uint8
	metric     uint16
}

func (n *neighbor) keepLink() {
	i := n.iface
	n.kept = keptLink{}
	for _, l := range i.area.self.last.Links {
		if l.Type == packet.LinkPointToPoint && l.ID == packet.ID(n.id) && i.owns(l) {
			n.kept = keptLink{advertised: true, flags: l.Flags, metric: l.Metric}
		}
	}
}

func (e *Engine) affectsRoutes(t packet.LSType) bool {
	switch t.Kind(e.version) {
	case packet.KindRouter, packet.KindNetwork, packet.KindSummary, packet.KindASBRSummary,
		packet.KindExternal, packet.KindNSSA, packet.KindIntraAreaPrefix:
		return true
	}
	return false
}

// endGraceOnChange stops helping the neighbors that a changed LSA would be flooded to (§3.2, event 3).
func (s *floodScope) endGraceOnChange(entry *lsdb.Entry, from *neighbor) {
	e := s.e
	if !e.mayBeHelping || !e.affectsRoutes(entry.Type) {
		return
	}
	e.mayBeHelping = false
	for i := range e.eachIface {
		for _, n := range i.neighbors {
			if !n.restarting() {
				continue
			}
			if e.mayBeHelping = true; s.reaches(i) && n != from {
				e.soon(&n.grace)
			}
		}
	}
}

func (n *neighbor) stopHelping() {
	e := n.iface.e
	e.timers.Stop(&n.grace)
	n.adjacencyChanged()
	n.iface.neighborChange()
	if !n.inactivity.Running() { // it ran out meanwhile
		e.soon(&n.inactivity)
	}
}
