package ospf

import (
	"math"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/packet"
)

// This file sends our grace-LSAs (RFC 3623 §2.1 and §5, RFC 5187 §2).

const (
	graceOpaqueID = 3 << 24 // RFC 3623 A
	// The reasons for a restart.
	reasonUnknown, reasonSoftwareRestart = 0, 1
	// graceCopies are sent where no adjacency would repeat a lost grace-LSA.
	graceCopies = 3
)

// Suspend is [Engine.Shutdown] for a graceful restart: it leaves this router's LSAs and adjacencies in place, and
// asks the neighbors to keep them for the grace period. The next engine resumes with [Config.Restart].
func (e *Engine) Suspend(now, period time.Duration) {
	if !e.beginStop(now, func() { e.stop.done = true }) {
		return
	}
	e.timers.Stop(&e.restart.timer)
	for i := range e.eachIface {
		if i.active() && len(i.acks.gathered) > 0 {
			i.acks.send() // nobody helps a router that owes an acknowledgment (RFC 3623 §3.1)
		}
	}
	e.sendGraceLSAs(Restart{Period: period}, 0)
}

func (e *Engine) sendGraceLSAs(r Restart, age uint16) {
	for i := range e.eachIface {
		if i.active() {
			i.sendGraceLSA(r, age)
		}
	}
}

// sendGraceLSA floods a new instance, or at MaxAge its flush. A neighbor may hold an instance that this process has
// never seen, and there is no time to learn of it, so the sequence number follows the clock.
func (i *iface) sendGraceLSA(r Restart, age uint16) {
	e := i.e
	tenths := e.cfg.Epoch.Add(e.now).UnixMilli() / 100
	h := packet.LSAHeader{Age: age, Seq: packet.InitialSeq + packet.SeqNum(tenths&math.MaxInt32)}
	h.Key = packet.Key{Type: packet.V3Grace, ID: packet.ID(i.id), Adv: e.id}
	if e.v2() {
		h.Type, h.ID, h.Options = packet.V2OpaqueLink, graceOpaqueID, i.area.headerOptions()
	}
	if held := i.scope.db.Get(h.Key); held != nil && held.Seq != packet.MaxSeq {
		h.Seq = max(h.Seq, held.Seq+1)
	}
	body := packet.GraceLSA{Period: wholeSeconds(r.Period), Reason: reasonSoftwareRestart, Addr: i.addr()}
	if r.Unplanned {
		body.Reason = reasonUnknown
	}
	lsa := packet.NewLSA(e.version, h, body.Append(nil, e.version))
	i.scope.install(&lsdb.Entry{LSA: lsa, LSAHeader: lsa.Header(e.version)}, nil)
	if i.overlaid || r.Unplanned && age == 0 {
		p := i.newPacket(packet.TypeUpdate)
		p.LSAs = append(p.LSAs, lsa)
		for range graceCopies {
			i.hello.spread(p)
		}
		p.LSAs = p.LSAs[:0]
		e.outbox.keepOrder() // ahead of the first Hello
	}
}
