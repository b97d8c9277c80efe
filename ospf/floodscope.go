package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/packet"
)

// floodScope is a flooding scope with its database: a link, an area or the AS (RFC 5340 §4.4.2).
type floodScope struct {
	e     *Engine
	kind  packet.Scope
	area  *area  // nil for the AS
	iface *iface // for a link
	db    lsdb.DB
	own   map[packet.Key]*origin

	unheld      map[packet.Key]*lsdb.Ahead
	unheldSwept time.Duration
}

// reaches reports whether an interface is eligible for the scope's LSAs (§13.3).
func (s *floodScope) reaches(i *iface) bool {
	switch s.kind {
	case packet.ScopeLink:
		return i == s.iface
	case packet.ScopeArea:
		return i.area == s.area
	}
	return i.area.normal() && !i.virtual()
}

// eachIface visits the eligible interfaces that are up.
func (s *floodScope) eachIface(visit func(*iface) bool) {
	for _, a := range s.e.areas {
		if s.area != nil && s.area != a {
			continue
		}
		for _, i := range a.ifaces {
			if i.active() && s.reaches(i) && !visit(i) {
				return
			}
		}
	}
}

func (e *Engine) eachScope(visit func(*floodScope) bool) {
	for _, a := range e.areas {
		for _, i := range a.ifaces {
			if !visit(&i.scope) {
				return
			}
		}
		if !visit(&a.scope) {
			return
		}
	}
	visit(&e.as)
}

// limits returns the least MinLSInterval and MinLSArrival of the scope's interfaces.
func (s *floodScope) limits() (interval, arrival time.Duration) {
	interval, arrival = Never, Never
	for i := range s.eachIface {
		interval, arrival = min(interval, i.cfg.MinLSInterval), min(arrival, i.cfg.MinLSArrival)
	}
	if interval == Never { // nobody is listening
		return 0, 0
	}
	return interval, arrival
}

// scopeOf returns where an LSA that arrives on the interface belongs, or nil if it is not allowed
// here (§13 steps 2 and 3 with erratum 3746, RFC 3101 §2.3, RFC 5340 §4.5.1).
func (i *iface) scopeOf(t packet.LSType) *floodScope {
	switch t.Scope(i.e.version) {
	case packet.ScopeLink:
		const scopeBits, asScope = 0x6000, 0x4000 // an unknown type may name another scope than it gets
		if t&scopeBits != asScope || i.area.normal() {
			return &i.scope
		}
	case packet.ScopeAS:
		if i.e.as.reaches(i) {
			return &i.e.as
		}
	case packet.ScopeArea:
		kind := t.Kind(i.e.version)
		if kind == packet.KindNSSA && i.area.cfg.Type != NSSA || kind == packet.KindASBRSummary && !i.area.normal() {
			return nil
		}
		return &i.area.scope
	}
	return nil
}

func (i *iface) lookup(key packet.Key) *lsdb.Entry {
	if s := i.scopeOf(key.Type); s != nil {
		return s.db.Get(key)
	}
	return nil
}

// passesOn keeps other routers' link-scope LSAs off a radio link (RFC 5449 §5.4.1).
func (i *iface) passesOn(s *floodScope, entry *lsdb.Entry) bool {
	if !i.ownLinkLSAs || s.kind != packet.ScopeLink || entry.Adv == i.e.id {
		return true
	}
	return i.hooks.Flooding.RelayLinkLSAs && entry.Type.Kind(i.e.version) == packet.KindLink
}

// isOtherRadios reports whether an LSA of ours is the link-LSA of another interface, which a neighbor of both has
// relayed to this one. It is not stale, so it must not be flushed.
func (i *iface) isOtherRadios(key packet.Key) bool {
	linkLSA := i.hooks.Flooding.RelayLinkLSAs && key.Type.Kind(i.e.version) == packet.KindLink
	return linkLSA && uint32(key.ID) != i.id && len(i.e.ifaces[int(key.ID)]) > 0
}

// install is §13.2, and then §13.3. From is nil if we originate or flush the instance. It reports
// whether the LSA is flooded back out of the interface that it came in on.
func (s *floodScope) install(entry *lsdb.Entry, from *neighbor) (floodedBack bool) {
	e := s.e
	entry.Installed = e.now
	old := s.db.Put(entry)
	if old == nil {
		e.counters.LSAs++
	} else {
		e.removeFromRxmtLists(old) // §13 step 5c
	}
	s.inheritAcks(old, entry)
	e.ageing.track(s, entry)
	if entry.Changed = entry.Differs(old); entry.Changed {
		s.contentsChanged(old, entry, from)
	} else if old != nil {
		s.sameContents(old, entry)
	}
	if s.kind == packet.ScopeLink {
		s.iface.noteGrace(entry)
	}
	s.tellOverlays(old, entry, from)
	for i := range s.eachIface {
		if i.flood(s, entry, from) && from != nil && from.iface == i {
			floodedBack = true
		}
	}
	return floodedBack
}

func (s *floodScope) tellOverlays(old, entry *lsdb.Entry, from *neighbor) {
	var was packet.LSA
	if old != nil {
		was = old.LSA
	}
	for _, a := range s.e.areas {
		if a.hooks.Install != nil && (a == s.area || s.area == nil && a.normal()) {
			a.hooks.Install.Installed(s.e.floodOf(entry, from), was)
		}
	}
}

// contentsChanged tells all that depends on an LSA. Old may be nil.
func (s *floodScope) contentsChanged(old, entry *lsdb.Entry, from *neighbor) {
	e := s.e
	s.learn(usable(old), usable(entry))
	s.endGraceOnChange(entry, from)
	if e.watchDB {
		status := s.status(entry)
		e.event(Event{Kind: DatabaseChanged, Interface: status.Interface, Area: status.Area, LSA: &status})
	}
}

// usable returns nil for an instance that the route calculation must not see.
func usable(entry *lsdb.Entry) *lsdb.Entry {
	if entry == nil || entry.Flushed() {
		return nil
	}
	return entry
}

// discard empties the scope when its link or area goes away.
func (s *floodScope) discard() {
	s.discardIf(func(*lsdb.Entry) bool { return true })
	for _, o := range s.own {
		o.due = false
	}
	s.own = nil
}

// discardForeign drops other routers' LSAs when no area is left that would keep them current.
func (s *floodScope) discardForeign() {
	s.discardIf(func(entry *lsdb.Entry) bool { return s.own[entry.Key] == nil })
}

func (s *floodScope) discardIf(match func(*lsdb.Entry) bool) {
	for _, entry := range slices.Backward(s.db.All()) {
		if match(entry) {
			s.learn(usable(entry), nil)
			s.db.Delete(entry.Key)
			s.e.removeFromRxmtLists(entry)
			entry.Replaced = true
			s.e.counters.LSAs--
		}
	}
}
