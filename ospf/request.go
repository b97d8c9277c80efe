package ospf

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf/internal/index"
	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// requestList is the link state request list of §10.
type requestList struct {
	timer   timers.Timer
	headers index.List[request]
	queue   []packet.Key // not yet asked for
	asked   []packet.Key // in the one packet outstanding
	waiting int          // those of asked that are still wanted
	repeats int          // since the list last shrank
	// incomplete is set if an LSA was given up for lack of room.
	incomplete bool
}

type request struct {
	packet.LSAHeader
	asked bool
}

func (r *requestList) len() int { return len(r.headers.All()) }

func (r *requestList) place(key packet.Key) int {
	return r.headers.Find(lsdb.Hash(key), func(req request) bool { return req.Key == key })
}

// find returns nil if the LSA is not on the list. The result is valid until the list changes.
func (r *requestList) find(key packet.Key) *request {
	if place := r.place(key); place >= 0 {
		return &r.headers.All()[place]
	}
	return nil
}

func (n *neighbor) addRequest(h packet.LSAHeader) {
	e, r := n.iface.e, &n.requests
	switch old := r.find(h.Key); {
	case old != nil:
		old.LSAHeader = h
	case r.len() >= e.cfg.MaxLSAs:
		r.incomplete = true
		e.databaseFull()
		return
	default:
		r.headers.Append(lsdb.Hash(h.Key), request{LSAHeader: h})
		r.queue = append(r.queue, h.Key)
	}
	if r.waiting == 0 {
		e.soon(&r.timer)
	}
}

// removeRequest takes an LSA off the list, if it is there.
func (n *neighbor) removeRequest(key packet.Key) {
	r := &n.requests
	place := r.place(key)
	if place < 0 {
		return
	}
	if r.headers.All()[place].asked {
		r.waiting--
	}
	r.headers.Delete(place, func(req request) uint32 { return lsdb.Hash(req.Key) })
	r.repeats = 0
	if r.waiting == 0 {
		n.iface.e.soon(&r.timer)
	}
}

func (n *neighbor) clearRequests() {
	n.iface.e.timers.Stop(&n.requests.timer)
	n.requests = requestList{timer: n.requests.timer}
}

// request sends the next request, or repeats what is left of the last (§10.9).
func (n *neighbor) request() {
	i, r := n.iface, &n.requests
	if r.len() == 0 {
		r.headers, r.queue, r.asked = index.List[request]{}, nil, nil
		n.handle(loadingDone)
		return
	}
	// Beyond §10.9: a neighbor that described an instance that it lacks would stay in Loading for good.
	if r.repeats++; n.repeatedTooOften(r.repeats) {
		n.abortExchange("it does not send the LSAs that it described")
		return
	}
	r.asked = slices.DeleteFunc(r.asked, func(k packet.Key) bool {
		req := r.find(k)
		return req == nil || !req.asked
	})
	for most := i.room(packet.TypeRequest) / packet.RequestLen; len(r.asked) < most && len(r.queue) > 0; r.queue = r.queue[1:] {
		if req := r.find(r.queue[0]); req != nil && !req.asked {
			req.asked = true
			r.asked = append(r.asked, req.Key)
		}
	}
	r.waiting = len(r.asked)
	p := i.newPacket(packet.TypeRequest)
	p.Requests = r.asked
	n.send(p)
	i.e.after(&r.timer, n.repeatAfter())
}

func compareKeys(a, b packet.Key) int {
	return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Adv, b.Adv))
}

// receiveRequest is §10.7.
func (n *neighbor) receiveRequest(keys []packet.Key) {
	if n.state < overlay.Exchange {
		return
	}
	i := n.iface
	for _, key := range keys {
		if i.lookup(key) == nil {
			n.abortExchange("it asks for %s, which we do not hold", key)
			return
		}
	}
	n.Unicast(keys)
}

// Unicast sends the held instances of these LSAs. It implements private.Unicaster too.
func (n *neighbor) Unicast(keys []packet.Key) {
	slices.SortFunc(keys, compareKeys) // one packet must not draw thousands of copies of a large LSA
	u := n.iface.newUpdate(n)
	for _, key := range slices.Compact(keys) {
		if entry := n.iface.lookup(key); entry != nil {
			u.add(entry)
		}
	}
	u.send()
}
