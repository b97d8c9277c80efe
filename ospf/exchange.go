package ospf

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	ddBits = packet.DDInit | packet.DDMore | packet.DDMaster
	// A peer's initial DD that comes later than this after ours did not cross it on the way.
	ddCrossing = 100 * time.Millisecond
	// slaveTimeout is the retransmission intervals that a slave waits for the next DD.
	slaveTimeout = 4
	// maxRepeats of a DD or a request go unanswered before the exchange starts again.
	maxRepeats = 8
	// leastPeerMTU bounds how far a neighbor can shrink our packets.
	leastPeerMTU = 256
	tlvIPv6MTU   = 17 // RFC 5838 §2.7
)

// ddMark tells a duplicate DD (§10.6).
type ddMark struct {
	flags   packet.DDFlags
	options packet.Options
	seq     uint32
}

// exchange is the state of §10.6 and §10.8.
type exchange struct {
	timer  timers.Timer
	master bool
	seq    uint32
	heard  ddMark // the last DD accepted

	summary []*lsdb.Entry
	known   map[packet.Key]struct{} // described by the neighbor, no older than ours (RFC 5243)

	// The last DD sent.
	flags   packet.DDFlags
	headers []packet.LSAHeader
	tlvs    []packet.TLV
	sent    time.Duration
	repeats int
}

func (n *neighbor) startExchange() {
	x := &n.exchange
	x.master, x.flags, x.sent = true, ddBits, Never
	x.seq++
	// Deferred, since a DD being received may make us slave first.
	n.iface.e.soon(&x.timer)
}

func (n *neighbor) endExchange() {
	x := &n.exchange
	n.iface.e.timers.Stop(&x.timer)
	x.summary, x.known, x.headers, x.tlvs = nil, nil, nil, nil
}

// fillSummaryList is the action of NegotiationDone (§10.3).
func (n *neighbor) fillSummaryList() {
	i, x := n.iface, &n.exchange
	for _, s := range [...]*floodScope{&i.scope, &i.area.scope, &i.e.as} {
		if !s.reaches(i) {
			continue
		}
		for _, entry := range s.db.All() {
			switch {
			case !n.understands(entry.Type), !i.passesOn(s, entry):
			case i.hooks.Exchange != nil && !i.hooks.Exchange.Describe(n, entry.HeaderAt(i.e.now)):
			case entry.Flushed():
				n.addToRxmtList(entry, i.e.now)
			default:
				x.summary = append(x.summary, entry)
			}
		}
	}
}

// understands keeps opaque LSAs from a neighbor without the O bit (RFC 5250 §3.1).
func (n *neighbor) understands(t packet.LSType) bool {
	return !n.iface.e.v2() || t < packet.V2OpaqueLink || n.exchange.heard.options&packet.OptV2O != 0
}

// nextDD takes the top of the summary list into a new packet, and sends it.
func (n *neighbor) nextDD() {
	i, x := n.iface, &n.exchange
	room := i.room(packet.TypeDD) - n.takeDDTLVs()
	x.headers, x.repeats = x.headers[:0], 0
	for ; len(x.summary) > 0; x.summary = x.summary[1:] {
		entry := x.summary[0]
		if entry.Replaced {
			entry = i.lookup(entry.Key)
		}
		if entry == nil || entry.Flushed() { // a flush travels on the retransmission list
			continue
		}
		if _, known := x.known[entry.Key]; known {
			continue
		}
		if room -= packet.LSAHeaderLen; room < 0 && len(x.headers) > 0 {
			break
		}
		x.headers = append(x.headers, entry.HeaderAt(i.e.now))
	}
	x.flags = 0
	if x.master {
		x.flags |= packet.DDMaster
	}
	if len(x.summary) > 0 {
		x.flags |= packet.DDMore
	} else {
		x.summary, x.known = nil, nil
	}
	n.sendDD()
}

// takeDDTLVs keeps a copy of the overlay's TLVs for retransmissions, and returns the bytes that they need.
func (n *neighbor) takeDDTLVs() (size int) {
	i, x := n.iface, &n.exchange
	if i.hooks.Exchange == nil {
		return 0
	}
	x.tlvs = x.tlvs[:0]
	for _, t := range i.hooks.Exchange.WriteDD(n, n.state == overlay.ExStart) {
		x.tlvs = append(x.tlvs, packet.TLV{Type: t.Type, Value: slices.Clone(t.Value)})
		size += t.Len()
	}
	return size + i.llsOverhead()
}

// sendDD sends or repeats the current DD (§10.8).
func (n *neighbor) sendDD() {
	i, e, x := n.iface, n.iface.e, &n.exchange
	if n.state == overlay.ExStart {
		n.takeDDTLVs()
	}
	p := i.newPacket(packet.TypeDD)
	p.DD = packet.DD{Options: i.area.options(), Flags: x.flags, Seq: x.seq, Headers: x.headers}
	if !i.virtual() {
		p.DD.MTU = uint16(i.mtu())
	}
	if e.v2() {
		p.DD.Options |= packet.OptV2O
	}
	if p.LLS = x.tlvs; len(p.LLS) > 0 {
		p.DD.Options |= packet.OptL(e.version)
	}
	n.send(p)
	x.sent = e.now
	if x.master {
		e.after(&x.timer, n.repeatAfter())
	} else {
		e.after(&x.timer, max(i.cfg.Dead, slaveTimeout*i.cfg.Retransmit))
	}
}

// repeatAfter is the wait for the answer to a DD or a request.
func (n *neighbor) repeatAfter() time.Duration {
	if hook := n.iface.hooks.Repeat; hook != nil {
		return max(hook.RepeatAfter(n), ddCrossing)
	}
	return n.iface.cfg.Retransmit
}

// repeatedTooOften allows for more repeats where they are quicker.
func (n *neighbor) repeatedTooOften(repeats int) bool {
	return time.Duration(repeats)*n.repeatAfter() > maxRepeats*n.iface.cfg.Retransmit
}

// ddTimeout has the master repeat its DD. Beyond §10.8, either end gives up in the end and starts again:
// a slave may have answered a stale initial DD, and a master's slave may have fallen back to 2-Way.
func (n *neighbor) ddTimeout() {
	x := &n.exchange
	if x.repeats++; n.state == overlay.Exchange && (!x.master || n.repeatedTooOften(x.repeats)) {
		n.abortExchange("it has stopped sending DD packets")
	} else if x.master {
		n.sendDD()
	}
}

// receiveDD is §10.6.
func (n *neighbor) receiveDD(p *packet.Packet) {
	i, dd := n.iface, &p.DD
	if !n.mtuFits(p) {
		return
	}
	initial := dd.Flags&packet.DDInit != 0
	if i.hooks.Exchange != nil {
		i.hooks.Exchange.ReadDD(n, initial, p.LLS)
	}
	n.handle(twoWayReceived)
	if n.state == overlay.TwoWay && initial && i.hooks.Adjacency != nil && i.hooks.Adjacency.AcceptExchange(n) {
		n.setState(overlay.ExStart)
	}
	// The L bit tells of this packet alone (RFC 5613 §2.1).
	mark := ddMark{dd.Flags & ddBits, dd.Options &^ packet.OptL(i.e.version), dd.Seq}
	switch {
	case n.state == overlay.ExStart:
		if n.negotiate(mark, len(dd.Headers)) {
			n.exchange.heard = mark
			n.handle(negotiationDone)
			n.acceptDD(mark, dd.Headers)
		}
	case n.state >= overlay.Exchange:
		n.continueExchange(mark, dd.Headers)
	}
}

func (n *neighbor) mtuFits(p *packet.Packet) bool {
	i, mtu := n.iface, int(p.DD.MTU)
	if p.DD.Flags&packet.DDM6 != 0 && !i.e.v2() && i.e.ipv4 {
		mtu = max(mtu, ipv6MTU(p.LLS))
	}
	if i.leastMTU && mtu < i.mtu() && mtu >= leastPeerMTU {
		i.smallerMTU = mtu
	}
	if mtu <= i.cfg.MTU || i.cfg.MTUIgnore || i.virtual() || i.leastMTU {
		return true
	}
	i.reject(CauseMTU, n.id, n.addr, "its MTU is %d, ours is %d: set the same MTU on both ends, or set mtu-ignore", mtu, i.cfg.MTU)
	return false
}

func ipv6MTU(tlvs []packet.TLV) int {
	for _, t := range tlvs {
		if t.Type == tlvIPv6MTU && len(t.Value) == 4 {
			return int(min(binary.BigEndian.Uint32(t.Value), 1<<30))
		}
	}
	return 1280
}

// negotiate settles who is master, and reports whether this DD does so.
func (n *neighbor) negotiate(dd ddMark, headers int) bool {
	e, x := n.iface.e, &n.exchange
	switch {
	case dd.flags == ddBits && headers == 0 && n.id > e.id:
		x.master, x.seq = false, dd.seq
		return true
	case dd.flags&^packet.DDMore == 0 && dd.seq == x.seq && n.id < e.id:
		return true
	case dd.flags == ddBits && n.id < e.id && x.sent != Never:
		// Unless its answer is on the way, it was not ready for our first DD, and now it is.
		e.timers.SetBy(&x.timer, max(e.now, x.sent+ddCrossing))
	}
	return false
}

func (n *neighbor) continueExchange(dd ddMark, headers []packet.LSAHeader) {
	i, x := n.iface, &n.exchange
	expected := x.seq
	if !x.master {
		expected++
	}
	switch {
	case dd == x.heard && x.master:
	case dd == x.heard && (n.state == overlay.Exchange || i.e.now-n.since <= i.cfg.Dead):
		n.sendDD()
	case dd.flags&packet.DDInit != 0:
		n.handle(seqNumberMismatch) // it has started again, which is no fault
	case n.state > overlay.Exchange:
		n.abortExchange("it sent a DD after the exchange had ended")
	case (dd.flags&packet.DDMaster != 0) == x.master:
		n.abortExchange("its DD has the wrong master bit")
	case dd.options != x.heard.options:
		n.abortExchange("its options changed from %#x to %#x", uint32(x.heard.options), uint32(dd.options))
	case dd.seq != expected:
		n.abortExchange("its DD has sequence number %d, not %d", dd.seq, expected)
	default:
		n.acceptDD(dd, headers)
	}
}

// abortExchange is the events SeqNumberMismatch and BadLSReq, with their reason.
func (n *neighbor) abortExchange(format string, args ...any) {
	n.problem(CauseExchange, "restarting the database exchange: "+format, args...)
	n.handle(seqNumberMismatch)
}

// acceptDD takes the DD that is next in sequence.
func (n *neighbor) acceptDD(dd ddMark, headers []packet.LSAHeader) {
	x := &n.exchange
	x.heard = dd
	for _, h := range headers {
		if !n.noteDescribed(h) {
			n.abortExchange("it describes an LSA of type %#x, which does not belong in this area", uint16(h.Type))
			return
		}
	}
	theyAreDone := dd.flags&packet.DDMore == 0
	if x.master {
		x.seq++
		if theyAreDone && x.flags&packet.DDMore == 0 {
			n.endExchange()
			n.handle(exchangeDone)
		} else {
			n.nextDD()
		}
		return
	}
	x.seq = dd.seq
	n.nextDD()
	if theyAreDone && x.flags&packet.DDMore == 0 {
		n.iface.e.timers.Stop(&x.timer)
		n.handle(exchangeDone)
	}
}

// noteDescribed asks for an LSA if the neighbor's is newer. It returns false for one that must end the exchange.
func (n *neighbor) noteDescribed(h packet.LSAHeader) bool {
	i, e, x := n.iface, n.iface.e, &n.exchange
	s := i.scopeOf(h.Type)
	if s == nil {
		if h.Type.Scope(e.version) == packet.ScopeAS {
			return i.virtual()
		}
		// Asking for nothing is safe, where restarting would loop on a stale LSA of the neighbor's.
		return !e.v2() || h.Type == packet.V2ASBRSummary
	}
	h.Age = plainAge(h.Age)
	order := 1
	if entry := s.db.Get(h.Key); entry != nil {
		if order = h.Compare(entry.HeaderAt(e.now)); order >= 0 && len(x.summary) > 0 {
			if x.known == nil {
				x.known = map[packet.Key]struct{}{}
			}
			x.known[h.Key] = struct{}{}
		}
	}
	if order > 0 {
		n.addRequest(h)
	}
	return true
}
