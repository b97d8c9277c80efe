package ospf

import (
	"bytes"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// arrivalMargin keeps a flush clear of a neighbor's MinLSArrival.
	arrivalMargin = 100 * time.Millisecond
	// longPendingList is the length from which the list of pending LSAs is scanned less often.
	longPendingList = 256
	// maxLSABody is what fits in one IP packet, with room for any header and trailer.
	maxLSABody = 65_000
	// So many foreign copies of our router-LSA within the window mean a duplicate router ID.
	duplicateIDCopies = 3
	duplicateIDWindow = time.Minute
)

// origin is an LSA that we originate, or have yet to see flushed. It brings the database in line with
// what is wanted, as fast as MinLSInterval allows (§12.4).
type origin struct {
	scope     *floodScope
	body      []byte // nil if unwanted
	key       packet.Key
	options   packet.Options
	seq       packet.SeqNum // of the newest instance seen, even if that has been flushed since
	last      time.Duration // of its last origination
	notBefore time.Duration

	issued bool // last is set
	forced bool // a new instance is needed even if nothing differs
	due    bool // it is on the pending list
}

type pendingOrigins struct {
	timer timers.Timer
	list  []*origin
}

// originate sets an LSA's contents. It copies the body.
func (s *floodScope) originate(key packet.Key, options packet.Options, body []byte) *origin {
	o := s.origin(key)
	if !s.e.v2() {
		options = 0 // its LSA headers have none
	}
	if s.e.stop.begun || o.body != nil && o.options == options && bytes.Equal(o.body, body) {
		return o
	}
	o.options, o.body = options, append([]byte{}, body...)
	o.settle()
	return o
}

func (s *floodScope) origin(key packet.Key) *origin {
	o := s.own[key]
	if o == nil {
		if s.own == nil {
			s.own = map[packet.Key]*origin{}
		}
		o = &origin{scope: s, key: key, notBefore: s.e.now, seq: packet.InitialSeq - 1}
		s.own[key] = o
	}
	return o
}

func (s *floodScope) originates(key packet.Key) bool {
	o := s.own[key]
	return o != nil && o.body != nil
}

func (s *floodScope) withdraw(key packet.Key) {
	if s.originates(key) {
		o := s.own[key]
		o.body = nil
		o.settle()
	}
}

// forceNewInstance asks for a new instance: a refresh, or one that outbids a stale copy.
func (o *origin) forceNewInstance() {
	o.forced = true
	if a := o.scope.area; o.body != nil && a != nil && o.key == a.routerKey() {
		o.body = a.unscopedRouterLSA()
	}
	o.retryAt(o.scope.e.now)
}

// readyAt is the earliest time for the next instance.
func (o *origin) readyAt() time.Duration {
	if !o.issued {
		return o.notBefore
	}
	interval, _ := o.scope.limits()
	return max(o.last+interval, o.notBefore)
}

// settle originates or flushes the LSA if that is needed, or arranges to when it is allowed.
func (o *origin) settle() {
	s, e := o.scope, o.scope.e
	held := s.db.Get(o.key)
	switch {
	case e.restart.active(): // RFC 3623 §2 step 1
		o.retryAt(Never)
	case o.body == nil:
		o.flush(held)
	case usable(held) != nil && !o.forced && held.Options == o.options && bytes.Equal(held.LSA.Body(), o.body):
	case held != nil && held.Seq == packet.MaxSeq: // §12.1.6: flush it, and start again once it is gone
		if o.forced = true; !held.Flushed() {
			s.flush(held)
		}
	case o.readyAt() > e.now:
		o.retryAt(o.readyAt())
	default:
		h := packet.LSAHeader{Options: o.options, Key: o.key, Seq: packet.InitialSeq}
		if o.seq != packet.MaxSeq {
			h.Seq = o.seq + 1
		}
		lsa := packet.NewLSA(e.version, h, o.body)
		o.body, o.seq, o.last, o.issued, o.forced = lsa.Body(), h.Seq, e.now, true, false
		e.counters.Originated++
		s.install(&lsdb.Entry{LSA: lsa, LSAHeader: lsa.Header(e.version)}, nil)
	}
}

// flush prematurely ages an unwanted LSA (§14.1).
func (o *origin) flush(held *lsdb.Entry) {
	s := o.scope
	if held == nil && o.readyAt() > s.e.now { // it may yet be wanted again
		o.retryAt(o.readyAt())
		return
	}
	if held == nil {
		delete(s.own, o.key)
		o.due = false
		return
	}
	if held.Flushed() {
		return
	}
	// A neighbor would drop a flush that came too soon after the instance itself.
	_, arrival := s.limits()
	sent := held.Installed
	if held.WasSent {
		sent = held.Sent
	}
	if at := min(sent, held.Installed+2*arrival) + arrival + arrivalMargin; !o.forced && arrival > 0 && at > s.e.now {
		o.retryAt(at)
		return
	}
	o.forced = false
	if arrival > 0 { // and likewise an instance that came too soon after the flush
		o.notBefore = max(o.notBefore, s.e.now+arrival+arrivalMargin)
	}
	s.flush(held)
}

// removed is called when a flushed instance has left the database.
func (o *origin) removed() { o.retryAt(o.scope.e.now) }

func (o *origin) retryAt(at time.Duration) {
	e := o.scope.e
	if !o.due {
		o.due = true
		e.pending.list = append(e.pending.list, o)
	}
	if len(e.pending.list) > longPendingList { // keep the scans of a long list apart
		at = max(at, e.now+arrivalMargin)
	}
	e.timers.SetBy(&e.pending.timer, at)
}

func (e *Engine) issuePending() {
	if e.restart.active() {
		return
	}
	list := e.pending.list
	e.pending.list = nil
	for _, o := range list {
		if o.due {
			o.due = false
			o.settle()
		}
	}
}

// selfOriginated is the test of §13.4.
func (e *Engine) selfOriginated(key packet.Key) bool {
	return key.Adv == e.id || e.v2() && key.Type == packet.V2Network && e.ownAddrs[key.ID.Addr()]
}

// receiveSelfOriginated answers a copy of our own LSA that is newer than ours (§13.4).
func (s *floodScope) receiveSelfOriginated(entry *lsdb.Entry) {
	o := s.origin(entry.Key)
	o.seq = entry.Seq
	if s.e.restart.active() { // it is taken as valid, and stays if it still is when the restart ends
		o.settle()
		return
	}
	if a := s.area; a != nil && entry.Key == a.routerKey() {
		a.noteForeignCopy()
	}
	o.forceNewInstance()
}

func (a *area) noteForeignCopy() {
	e, r := a.e, &a.self.foreignCopies
	*r = append(slices.DeleteFunc(*r, func(at time.Duration) bool { return e.now-at > duplicateIDWindow }), e.now)
	if len(*r) >= duplicateIDCopies {
		*r, e.sharesID = (*r)[1:], true
		e.problem(CauseDuplicateID, nil, e.id, netip.Addr{},
			"another router in area %s keeps originating LSAs as %s: give each router its own ID", a.id, e.id)
	}
}

// flushStaleNetworkLSAs flushes those that another router left under an address that is now ours (§13.4).
func (a *area) flushStaleNetworkLSAs() {
	for _, entry := range a.scope.db.All() {
		if entry.Adv != a.e.id && !entry.Flushed() && a.e.selfOriginated(entry.Key) {
			a.scope.receiveSelfOriginated(entry)
		}
	}
}
