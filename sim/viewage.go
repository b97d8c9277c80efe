package sim

import (
	"encoding/binary"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// observers is how many routers' databases are read at each sample.
const observers = 4

// history is when a router first sent each of its latest router-LSAs. An LSA's own age would not do,
// since each hop adds a second to it.
type history [64]struct {
	sequence packet.SeqNum
	sent     time.Duration
}

// note looks for the router's own router-LSA in a packet that it sends.
func (h *history) note(now time.Duration, self packet.RouterID, payload []byte) {
	if typeOf(payload) != packet.TypeUpdate {
		return
	}
	v := packet.Version(payload[0])
	lsas := payload[packet.TypeUpdate.FixedLen(v):binary.BigEndian.Uint16(payload[2:])]
	for len(lsas) > 0 {
		header := packet.LSA(lsas).Header(v)
		lsas = lsas[header.Length:]
		if header.Adv != self || header.Type.Kind(v) != packet.KindRouter {
			continue
		}
		if e := &h[uint32(header.Seq)%uint32(len(h))]; e.sequence != header.Seq {
			e.sequence, e.sent = header.Seq, now
		}
	}
}

// age falls back on the LSA's own for an instance that is no longer remembered.
func (h *history) age(now time.Duration, header packet.LSAHeader) float64 {
	if e := h[uint32(header.Seq)%uint32(len(h))]; e.sequence == header.Seq {
		return (now - e.sent).Seconds()
	}
	return float64(header.Age)
}

// sampleViews reads the databases of a few routers, which take turns.
func (n *network) sampleViews() {
	for i := range observers {
		if r := n.routers[(n.meter.samples*observers+i)%len(n.routers)]; r.engine != nil {
			n.sampleView(r)
		}
	}
}

func (n *network) sampleView(r *router) {
	m, hops := &n.meter, n.world.hopsTo(r.index)
	for _, lsa := range r.engine.Database() {
		origin := indexOfID(lsa.Header.Adv)
		if lsa.Header.Type.Kind(n.version()) != packet.KindRouter || hops[origin] < 1 {
			continue
		}
		for len(m.viewAges) < int(hops[origin]) {
			m.viewAges = append(m.viewAges, mean{})
		}
		m.viewAges[hops[origin]-1].sum += n.routers[origin].history.age(n.now, lsa.Header)
		m.viewAges[hops[origin]-1].count++
	}
}
