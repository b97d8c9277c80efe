package ospf

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func wireHello(d time.Duration) uint16 {
	return uint16(min(wholeSeconds(d), math.MaxUint16))
}

func (e *Engine) wireDead(d time.Duration) uint32 {
	if e.v2() {
		return wholeSeconds(d)
	}
	return uint32(wireHello(d))
}

// mask is zero on unnumbered and virtual links (§9.5).
func (i *iface) mask() packet.ID {
	if !i.e.v2() || i.unnumbered() || i.virtual() {
		return 0
	}
	return packet.MaskOf(i.cfg.source.Prefix.Bits())
}

func (i *iface) unnumbered() bool { return i.pair && i.cfg.source.lone() }

// receiveHello is §10.5. The neighbor is nil if the sender is new.
func (i *iface) receiveHello(n *neighbor, p *packet.Packet, from netip.Addr) *neighbor {
	h := &p.Hello
	if !i.helloFits(p, from) {
		return nil
	}
	if n != nil && n.id != p.RouterID { // another router has taken the address
		n.kill()
		n = nil
	}
	if n == nil {
		if !i.admits(p.RouterID, from) {
			return nil
		}
		n = i.newNeighbor(p.RouterID, from)
	}
	in := i.readHello(n, p)
	if in.Refuse != nil {
		i.refuseHello(n, from, in.Refuse)
		return nil
	}

	was, wasState := n.candidate(), n.state
	n.noteHello(h, from, in.Dead)
	n.handle(helloReceived)
	if in.ListsUs {
		n.handle(twoWayReceived)
		if i.elects {
			i.noteClaims(was, n.candidate())
		}
		if i.hooks.Adjacency != nil && wasState >= overlay.TwoWay {
			n.handle(adjOK)
		}
	} else {
		n.handle(oneWayReceived)
	}

	switch {
	case i.polls && i.cfg.Priority == 0 && n.priority > 0 && !n.is(i.dr) && !n.is(i.bdr): // §9.5.1
		i.hello.sendTo(from)
	case wasState == overlay.Down, wasState > overlay.Init && !in.ListsUs:
		i.hello.trigger()
	}
	return n
}

// helloFits checks the mask and the options, which no overlay may waive.
func (i *iface) helloFits(p *packet.Packet, from netip.Addr) bool {
	const areaBits = packet.OptE | packet.OptN
	h := &p.Hello
	switch {
	case i.byAddress() && !i.cfg.source.lone() && h.Mask != i.mask():
		i.reject(CauseSubnet, p.RouterID, from, "its Hello has mask %s, ours is %s: use the same prefix length on both ends", h.Mask, i.mask())
	case h.Options&areaBits != i.area.options()&areaBits:
		i.reject(CauseAreaType, p.RouterID, from, "its Hello says that area %s is %s, ours is %s: set the same type on both ends",
			i.area.id, areaTypeOf(h.Options), i.area.cfg.Type)
	case !i.e.v2() && i.e.ipv4 && h.Options&packet.OptAF == 0: // RFC 5838 §2.4
		i.reject(CauseFamily, p.RouterID, from, "its Hello lacks the AF bit, so it cannot route IPv4 over OSPFv3: use OSPFv2 with it")
	default:
		return true
	}
	return false
}

func areaTypeOf(o packet.Options) AreaType {
	switch {
	case o&packet.OptN != 0:
		return NSSA
	case o&packet.OptE != 0:
		return NormalArea
	}
	return StubArea
}

func (i *iface) admits(id packet.RouterID, from netip.Addr) bool {
	if len(i.neighbors) >= i.e.cfg.MaxNeighbors {
		i.reject(CauseLimit, id, netip.Addr{}, "refusing new neighbors: the limit of %d on an interface is reached", i.e.cfg.MaxNeighbors)
		return false
	}
	return i.hooks.Admit == nil || i.hooks.Admit.Admit(id, from)
}

// timerMismatch is kept in scratch, since an overlay may waive it for every Hello.
type timerMismatch struct{ hello, dead, ourHello, ourDead uint32 }

func (m *timerMismatch) Error() string {
	if m.hello != m.ourHello {
		return fmt.Sprintf("its hello-interval is %d s, ours is %d s: set the same on both ends", m.hello, m.ourHello)
	}
	return fmt.Sprintf("its dead-interval is %d s, ours is %d s: set the same on both ends", m.dead, m.ourDead)
}

// readHello compares the intervals, and lets the overlay have its say.
func (i *iface) readHello(n *neighbor, p *packet.Packet) *overlay.IncomingHello {
	e, h := i.e, &p.Hello
	in := &e.scratch.helloIn
	*in = overlay.IncomingHello{
		Neighbors: h.Neighbors, TLVs: p.LLS, Priority: h.Priority, ListsUs: slices.Contains(h.Neighbors, e.id),
		Interval: time.Duration(h.Interval) * time.Second, Dead: time.Duration(h.Dead) * time.Second,
		DR: h.DR, BDR: h.BDR,
	}
	m := timerMismatch{uint32(h.Interval), h.Dead, uint32(wireHello(i.cfg.Hello)), e.wireDead(i.cfg.Dead)}
	if m.hello != m.ourHello || m.dead != m.ourDead {
		e.scratch.mismatch, in.Refuse = m, &e.scratch.mismatch
	} else {
		in.Dead = i.cfg.Dead
	}
	if i.hooks.ReadHello != nil {
		i.hooks.ReadHello.ReadHello(n, in)
	}
	return in
}

func (i *iface) refuseHello(n *neighbor, from netip.Addr, why error) {
	cause := CauseOverlay
	if why == error(&i.e.scratch.mismatch) { //nolint:errorlint // only our own value means the intervals
		cause = CauseTimers
	}
	i.reject(cause, n.id, from, "%v", why)
	if n.state == overlay.Down {
		i.e.timers.Stop(&n.overlayEvents)
		if i.hooks.Neighbors != nil {
			i.hooks.Neighbors.NeighborChanged(n, overlay.Down)
		}
	}
}

func (n *neighbor) noteHello(h *packet.Hello, from netip.Addr, dead time.Duration) {
	if i := n.iface; i.virtual() { // its address comes from SPF (§10.5)
		from = i.cfg.Neighbors[0].Addr
	}
	moved := n.addr != from || n.interfaceID != h.InterfaceID
	n.addr, n.interfaceID, n.dead = from, h.InterfaceID, dead
	if moved && n.state >= overlay.TwoWay {
		n.adjacencyChanged()
	}
	if !n.restarting() { // it keeps its role meanwhile (RFC 3623 §3)
		n.priority, n.dr, n.bdr = h.Priority, h.DR, h.BDR
	}
}
