package fsls

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/index"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// lastResort is the extra cost of a link that fails the link-back test, so that any sure path wins.
	lastResort = 1 << 16
	// nearHops is the distance within which updates are fresh. Links there are not remembered, so that
	// packets for a router that has left are dropped where it was last seen, and do not circle.
	nearHops = 2
	// sweeps is how often in a refresh time expired links are dropped.
	sweeps = 16
)

// memory keeps a direction towards a far router while the two ends of its links are known at different ages.
// It does nothing in an area where no update is limited.
type memory struct {
	area    overlay.Area
	refresh time.Duration
	until   time.Duration // when the last limited instance stops mattering
	sweepAt time.Duration
	known   []lastKnown
	index   index.Routers // into known
}

// lastKnown is what points to a router: the last link to it that was withdrawn, and the reverse of the last that it added.
type lastKnown struct {
	to           packet.RouterID
	left, joined pastLink
}

type pastLink struct {
	from  packet.RouterID
	cost  uint16
	until time.Duration
}

func newMemory(area overlay.Area, spec Spec) memory {
	return memory{area: area, refresh: spec.Refresh, sweepAt: never}
}

func (m *memory) active() bool { return m.sweepAt != never }

// noteLimited takes note that updates are being limited, so that views may differ until the next refresh.
func (m *memory) noteLimited() {
	m.until = m.area.Now() + m.refresh
	if !m.active() {
		m.sweepAt = m.area.Now() + m.refresh/sweeps
	}
}

// note compares two instances of a router's links.
func (m *memory) note(router packet.RouterID, old, next []packet.RouterLink) {
	until := m.area.Now() + m.refresh*3/4 // so that routes are right within two refreshes of a change
	for a, b := old, next; len(a) > 0 || len(b) > 0; {
		switch {
		case len(a) > 0 && len(b) > 0 && a[0].ID == b[0].ID && a[0].Type == b[0].Type:
			a, b = a[1:], b[1:]
		case len(a) > 0 && (len(b) == 0 || a[0].ID < b[0].ID): // links mostly come by rising ID
			if toRouter(a[0]) && !leadsTo(next, a[0].ID) {
				m.lastKnown(packet.RouterID(a[0].ID)).left = pastLink{router, a[0].Metric, until}
			}
			a = a[1:]
		default:
			if toRouter(b[0]) && !leadsTo(old, b[0].ID) {
				m.lastKnown(router).joined = pastLink{packet.RouterID(b[0].ID), b[0].Metric, until}
			}
			b = b[1:]
		}
	}
}

func leadsTo(links []packet.RouterLink, id packet.ID) bool {
	return slices.ContainsFunc(links, func(l packet.RouterLink) bool { return l.ID == id && toRouter(l) })
}

func (m *memory) lastKnown(to packet.RouterID) *lastKnown {
	i, ok := m.index.Get(to)
	if !ok {
		i = len(m.known)
		m.index.Set(to, i)
		m.known = append(m.known, lastKnown{to: to})
	}
	return &m.known[i]
}

func (m *memory) forget(router packet.RouterID) {
	if i, ok := m.index.Get(router); ok {
		m.known[i] = lastKnown{to: router}
	}
}

func (m *memory) edit(g overlay.Graph) {
	if !m.active() {
		return
	}
	g.AddOneSided(lastResort)
	now, self := m.area.Now(), m.area.RouterID()
	for _, t := range m.known {
		for _, h := range [...]pastLink{t.left, t.joined} {
			if h.until > now && h.from != self && t.to != self {
				g.Add(h.from, t.to, 2*lastResort+uint32(h.cost))
			}
		}
	}
}

// sweep drops what has expired, and has the routes that rested on it computed again.
func (m *memory) sweep() {
	now := m.area.Now()
	over := now >= m.until
	held := len(m.known)
	m.known = slices.DeleteFunc(m.known, func(t lastKnown) bool { return over || max(t.left.until, t.joined.until) <= now })
	if over || len(m.known) < held {
		m.index.Clear()
		for i, t := range m.known {
			m.index.Set(t.to, i)
		}
		m.area.Changed(overlay.ChangedGraph)
	}
	m.sweepAt = min(now+m.refresh/sweeps, m.until)
	if over {
		m.sweepAt = never
	}
}
