package radio

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Signal is a part that speaks in Hellos. Signals write in the order that they were added, and read in reverse.
// Parts do their selecting as they write, so that work grows with Hellos sent and not with Hellos heard.
type Signal interface {
	// Size bounds the bytes that it adds to a Hello: once, and for each neighbor.
	Size() (fixed, each int)
	WriteHello(*overlay.OutgoingHello)
	ReadHello(*Peer, *overlay.IncomingHello)
}

// SignalsOf yields a router's signals of one type, which is how a part finds itself on other interfaces.
func SignalsOf[T Signal](r *Router) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, i := range r.Ifaces {
			for _, s := range i.Signals {
				if s, ok := s.(T); ok && !yield(s) {
					return
				}
			}
		}
	}
}

// Iface is the overlay on one interface. Parts set its decisions before Hooks is called.
type Iface struct {
	Router  *Router
	Link    overlay.Link
	Peers   []*Peer       // by rising ID
	Started time.Duration // when it came up

	Signals []Signal
	// Describers add to the report.
	Describers []func() []overlay.Fact

	// Relays decides about an LSA that came in here, for each interface that it could leave by. If it is nil,
	// everyone relays.
	Relays func(from *Peer, out *Iface, f *overlay.Flood) overlay.Relay
	// Pushback, if set, decides about delayed relays, and Duplicate hears of further multicast copies.
	Pushback  overlay.Reconsiderer
	Duplicate func(*Peer, *overlay.Receipt)
	// AckAdjacent acknowledges as RFC 5449 does, and not as RFC 5820 does.
	AckAdjacent bool
	Rules       overlay.FloodRules

	// Wants says whether a two-way peer should be adjacent.
	Wants func(*Peer) bool
	// Persistent keeps an adjacency that is no longer wanted for as long as its link lasts.
	Persistent bool
	// KeepsAliveBy holds the packet types that restart a two-way peer's inactivity timer.
	KeepsAliveBy []packet.Type

	// Needs says whether the link to a peer should be advertised.
	Needs func(*Peer) bool
	// Unsynchronized allows advertising the link to a peer that is not Full, once Reachable has said yes.
	Unsynchronized bool
	Reachable      func(*Peer) bool
	// MarksSynced advertises each synchronized link, in a way that tells it from the others.
	MarksSynced bool
	// RoutesOverTwoWay lets each two-way peer be a next hop.
	RoutesOverTwoWay bool
	// OffersLinkLSA multicasts the link-LSA for new peers, whose IPv4 next hop may come from it (RFC 5838 §2.5).
	OffersLinkLSA bool

	// Notices from the area, for the parts that ask.
	EditGraph func(overlay.Graph)
	Installed func(*overlay.Flood)
	Detached  func()

	cost          uint16 // the interface's, as last seen
	freeSlots     []int
	linkLSAsOwed  int
	linkLSASentAt time.Duration
}

// Add adds an interface that behaves as the classic baseline.
func (r *Router) Add(link overlay.Link) *Iface {
	s := link.Settings()
	everyone := func(*Peer) bool { return true }
	i := &Iface{
		Router: r, Link: link, Started: r.Now(), cost: s.Cost,
		Wants:     everyone,
		Needs:     everyone,
		Reachable: func(p *Peer) bool { _, ok := r.Reach(p.ID); return ok },
		Rules: overlay.FloodRules{
			FromTwoWay:   true,
			RememberAcks: 2 * s.Retransmit,
			AckDelay:     s.Retransmit / 5,
			Jitter:       min(s.Hello/20, s.Retransmit/50, 100*time.Millisecond),
		},
	}
	r.Ifaces = append(r.Ifaces, i)
	r.Revision++
	return i
}

// Hooks returns the interface's decisions for the engine.
func (i *Iface) Hooks() overlay.LinkHooks {
	hooks := overlay.LinkHooks{
		Admit: i, WriteHello: i, ReadHello: i, Neighbors: i, Adjacency: i, Relay: i, Pushback: i.Pushback,
		Ack: i, Advertise: i, Cost: i, Flooding: i.Rules,
	}
	if len(i.KeepsAliveBy) > 0 {
		hooks.KeepAlive = i
	}
	return hooks
}

// Dead returns the dead interval in force.
func (i *Iface) Dead() time.Duration { return i.Link.Settings().Dead }

// Admit refuses a neighbor that Hellos would have no room for, and so keeps those that we have.
func (i *Iface) Admit(packet.RouterID, netip.Addr) bool {
	limit := math.MaxInt
	for _, other := range i.Router.Ifaces {
		limit = min(limit, other.capacity())
	}
	if len(i.Router.peers) < limit {
		return true
	}
	i.Link.Warn(0, fmt.Errorf("a Hello has room for only %d neighbors, so further ones are ignored: "+
		"raise the MTU, or lower the radio's power", limit))
	return false
}

// capacity counts peers on all interfaces, since RFC 5449's PMPR TLV lists them all.
func (i *Iface) capacity() int {
	room, each := i.Link.Settings().HelloRoom, 4
	for _, s := range i.Signals {
		fixed, more := s.Size()
		room, each = room-fixed, each+more
	}
	if each == 4 {
		return room / each
	}
	return min(room/each, math.MaxUint8) // counts in TLVs are single bytes
}

// WriteHello has each signal select and write, and then has the engine follow what they chose.
func (i *Iface) WriteHello(h *overlay.OutgoingHello) {
	if cost := i.Link.Settings().Cost; cost != i.cost {
		i.cost = cost
		i.Router.costsChanged()
	}
	for _, s := range i.Signals {
		s.WriteHello(h)
	}
	i.review()
	i.Router.Synced.publish() // wired neighbors change without notice
	i.offerLinkLSA()
	h.Next -= i.Jitter(h.Next / 10) // RFC 5148 §5.1
}

// Jitter returns a random time up to limit.
func (i *Iface) Jitter(limit time.Duration) time.Duration {
	return time.Duration(i.Router.Rand().Int64N(int64(max(limit, 0)) + 1))
}

// ReadHello implements [overlay.HelloReader].
func (i *Iface) ReadHello(n overlay.Neighbor, h *overlay.IncomingHello) {
	if AcceptTuned(h); h.Refuse != nil {
		return
	}
	p := i.peer(n)
	for _, s := range slices.Backward(i.Signals) {
		s.ReadHello(p, h)
	}
}

// KeepsAlive implements [overlay.KeepAliver].
func (i *Iface) KeepsAlive(_ overlay.Neighbor, t packet.Type) bool {
	return slices.Contains(i.KeepsAliveBy, t)
}

// NeighborChanged implements [overlay.NeighborWatcher].
func (i *Iface) NeighborChanged(n overlay.Neighbor, _ overlay.State) {
	r, p := i.Router, i.peer(n)
	was := p.State
	p.State, p.Since = n.State(), r.Now()
	if p.TwoWay() != (was >= overlay.TwoWay) {
		i.twoWayChanged(p)
	}
	if (p.State == overlay.Full) != (was == overlay.Full) {
		r.Synced.restart()
		r.Synced.publish()
	}
	if was <= overlay.TwoWay && p.Adjacent() {
		p.wantedAt = r.Now()
	}
	if p.State == overlay.Down {
		i.forget(p)
	}
}

func (i *Iface) twoWayChanged(p *Peer) {
	p.routable, p.advertised = false, false
	i.Router.Revision++
	if i.RoutesOverTwoWay {
		i.Router.Changed(overlay.ChangedGraph)
	}
	if i.OffersLinkLSA && p.TwoWay() {
		i.linkLSAsOwed = 2
	}
}

// offerLinkLSA serves peers that never get our link-LSA in an exchange. It sends at most one in a dead interval.
func (i *Iface) offerLinkLSA() {
	now := i.Router.Now()
	if i.linkLSAsOwed == 0 || i.linkLSASentAt != 0 && now-i.linkLSASentAt < i.Dead() {
		return
	}
	i.linkLSAsOwed--
	unsynced := func(p *Peer) bool { return p.State == overlay.TwoWay }
	if i.Router.Version() == packet.V3 && i.Link.Settings().IPv4 && slices.ContainsFunc(i.Peers, unsynced) {
		i.linkLSASentAt = now
		i.Link.FloodLinkLSA()
	}
}

// Cost implements [overlay.Coster].
func (i *Iface) Cost(n overlay.Neighbor) uint16 {
	if p := i.Router.peers[n]; p != nil {
		return p.Cost()
	}
	return max(i.Link.Settings().Cost, 1)
}

// Peer returns the peer with this ID, or nil.
func (i *Iface) Peer(id packet.RouterID) *Peer {
	if at, ok := i.search(id); ok {
		return i.Peers[at]
	}
	return nil
}

func (i *Iface) search(id packet.RouterID) (int, bool) {
	return slices.BinarySearchFunc(i.Peers, id, func(p *Peer, id packet.RouterID) int { return cmp.Compare(p.ID, id) })
}

// peer returns the record of a neighbor, which it makes on first sight.
func (i *Iface) peer(n overlay.Neighbor) *Peer {
	if p := i.Router.peers[n]; p != nil {
		return p
	}
	if stale := i.Peer(n.ID()); stale != nil {
		i.forget(stale)
	}
	p := &Peer{ID: n.ID(), Iface: i, Since: i.Router.Now(), neighbor: n, slot: len(i.Peers)}
	if last := len(i.freeSlots) - 1; last >= 0 {
		p.slot, i.freeSlots = i.freeSlots[last], i.freeSlots[:last]
	}
	at, _ := i.search(p.ID)
	i.Peers = slices.Insert(i.Peers, at, p)
	i.Router.peers[n] = p
	return p
}

func (i *Iface) forget(p *Peer) {
	i.Peers = slices.DeleteFunc(i.Peers, func(other *Peer) bool { return other == p })
	i.freeSlots = append(i.freeSlots, p.slot)
	delete(i.Router.peers, p.neighbor)
}
