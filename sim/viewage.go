package sim

import (
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Reading a whole database is costly, so the age of views is measured for a sample of routers.
const (
	subjects  = 32 // whose router-LSAs are followed
	observers = 8  // whose databases are read each time; they take turns
)

func (n *network) isSubject(r *router) bool {
	return r.index%((len(n.routers)+subjects-1)/subjects) == 0
}

// history is when a router originated each of its latest router-LSAs. An LSA's own age would not do,
// since each hop adds a second to it.
type history struct {
	version    packet.Version
	self       packet.RouterID
	originated uint64 // the engine's count at the last look
	births     [64]birth
}

type birth struct {
	sequence packet.SeqNum
	at       time.Duration
}

func (h *history) slot(s packet.SeqNum) *birth { return &h.births[uint32(s)%uint32(len(h.births))] }

func (h *history) concerns(lsa packet.LSAHeader) bool {
	return lsa.Adv == h.self && lsa.Type.Kind(h.version) == packet.KindRouter
}

// note looks for a new instance after the engine has run.
func (h *history) note(now time.Duration, engine *ospf.Engine) {
	count := engine.Counters().Originated
	if count == h.originated {
		return
	}
	h.originated = count
	for _, lsa := range engine.Database() {
		if b := h.slot(lsa.Header.Seq); h.concerns(lsa.Header) && b.sequence != lsa.Header.Seq {
			*b = birth{lsa.Header.Seq, now}
		}
	}
}

// age falls back on the LSA's own for an instance that is no longer remembered.
func (h *history) age(now time.Duration, lsa packet.LSAHeader) float64 {
	if b := h.slot(lsa.Seq); b.sequence == lsa.Seq {
		return (now - b.at).Seconds()
	}
	return float64(lsa.Age)
}

func (n *network) sampleViews() {
	for i := range min(observers, len(n.routers)) {
		if r := n.routers[(n.meter.samples*observers+i)%len(n.routers)]; r.engine != nil {
			n.sampleView(r)
		}
	}
}

func (n *network) sampleView(r *router) {
	m, hops := &n.meter, n.world.hopsTo(r.index)
	for _, lsa := range r.engine.Database() {
		origin := indexOfID(lsa.Header.Adv)
		h := n.routers[origin].history
		if h == nil || !h.concerns(lsa.Header) || hops[origin] < 1 {
			continue
		}
		for len(m.viewAges) < int(hops[origin]) {
			m.viewAges = append(m.viewAges, mean{})
		}
		m.viewAges[hops[origin]-1].sum += h.age(n.now, lsa.Header)
		m.viewAges[hops[origin]-1].count++
	}
}
