package ospf

import (
	"net/netip"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// hasRoomFor applies MaxLSAs. The topology has a tenth more, so that a flood of prefixes cannot shut it out.
func (e *Engine) hasRoomFor(t packet.LSType) bool {
	limit := e.cfg.MaxLSAs
	switch t.Kind(e.version) {
	case packet.KindRouter, packet.KindNetwork, packet.KindLink, packet.KindIntraAreaPrefix:
		limit += limit/10 + 16
	}
	return e.foreignLSAs() < limit
}

func (e *Engine) databaseFull() {
	e.problem(CauseLimit, nil, 0, netip.Addr{}, "refusing new LSAs: the database has reached its limit of %d", e.cfg.MaxLSAs)
}

func (e *Engine) foreignLSAs() int {
	count := e.counters.LSAs - len(e.as.own)
	for _, a := range e.areas {
		count -= len(a.scope.own)
	}
	return count
}

// recoverFromLimit fetches what an exchange had to leave out, once the database has room again.
func (e *Engine) recoverFromLimit() {
	if e.foreignLSAs() > e.cfg.MaxLSAs-e.cfg.MaxLSAs/10-1 {
		return
	}
	for _, n := range e.slots {
		if n != nil && n.requests.incomplete && n.state == overlay.Full {
			n.handle(seqNumberMismatch)
		}
	}
}
