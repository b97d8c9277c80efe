package ospf

import (
	"maps"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// This file remembers acknowledgments that come before their LSA (RFC 5449 §5.4.2). They are kept with
// the instance that we hold, or in the scope if we hold none.

const maxUnheldAcks = 4096

// rememberAck notes that the neighbor has a newer instance than held, which may be nil.
func (n *neighbor) rememberAck(s *floodScope, held *lsdb.Entry, h packet.LSAHeader) {
	keep, now := n.iface.hooks.Flooding.RememberAcks, s.e.now
	if keep <= 0 || n.state < overlay.Exchange {
		return
	}
	var ahead *lsdb.Ahead
	if held != nil {
		if held.Ahead == nil {
			held.Ahead = &lsdb.Ahead{LSAHeader: h, Since: now}
		}
		ahead = held.Ahead
	} else if ahead = s.unheld[h.Key]; ahead == nil {
		if now-s.unheldSwept > keep {
			maps.DeleteFunc(s.unheld, func(_ packet.Key, a *lsdb.Ahead) bool { return now-a.Since > keep })
			s.unheldSwept = now
		}
		if len(s.unheld) >= maxUnheldAcks {
			return
		}
		if s.unheld == nil {
			s.unheld = map[packet.Key]*lsdb.Ahead{}
		}
		ahead = &lsdb.Ahead{LSAHeader: h, Since: now}
		s.unheld[h.Key] = ahead
	}
	order := h.Compare(ahead.LSAHeader)
	if order > 0 || now-ahead.Since > keep {
		*ahead = lsdb.Ahead{LSAHeader: h, Since: now}
	} else if order < 0 {
		return
	}
	ahead.By.Add(n.slot)
}

// inheritAcks hands a new instance the acknowledgments that count for it. Old may be nil.
func (s *floodScope) inheritAcks(old, entry *lsdb.Entry) {
	var ahead *lsdb.Ahead
	if old != nil {
		ahead, old.Ahead = old.Ahead, nil
	} else if ahead = s.unheld[entry.Key]; ahead != nil {
		delete(s.unheld, entry.Key)
	}
	// A flush vouches for no live instance: an LSA that comes back starts its numbers afresh.
	if ahead != nil && ahead.Compare(entry.LSAHeader) >= 0 && (ahead.Age < packet.MaxAge || entry.Flushed()) {
		entry.Ahead = ahead
	}
}

// ackedEarly ignores what is older than the adjacency, whose slot may then have been another's.
func (n *neighbor) ackedEarly(entry *lsdb.Entry) bool {
	a := entry.Ahead
	return a != nil && a.By.Has(n.slot) && a.Since > n.rxmt.opened && n.iface.e.now-a.Since <= n.iface.hooks.Flooding.RememberAcks
}
