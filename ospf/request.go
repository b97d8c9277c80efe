package ospf

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// requestList is the link state request list of §10.
type requestList struct {
	timer   timers.Timer
	headers map[packet.Key]request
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

func (n *neighbor) addRequest(h packet.LSAHeader) {
	e, r := n.iface.e, &n.requests
	old, known := r.headers[h.Key]
	if !known && len(r.headers) >= e.cfg.MaxLSAs {
		r.incomplete = true
		e.databaseFull()
		return
	}
	if r.headers == nil {
		r.headers = map[packet.Key]request{}
	}
	r.headers[h.Key] = request{h, old.asked}
	if !known {
		r.queue = append(r.queue, h.Key)
	}
	if r.waiting == 0 {
		e.soon(&r.timer)
	}
}

// removeRequest takes an LSA off the list, if it is there.
func (n *neighbor) removeRequest(key packet.Key) {
	r := &n.requests
	req, ok := r.headers[key]
	if !ok {
		return
	}
	delete(r.headers, key)
	r.repeats = 0
	if req.asked {
		r.waiting--
	}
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
	if len(r.headers) == 0 {
		r.headers, r.queue, r.asked = nil, nil, nil
		n.handle(loadingDone)
		return
	}
	// Beyond §10.9: a neighbor that described an instance that it lacks would stay in Loading for good.
	if r.repeats++; n.repeatedTooOften(r.repeats) {
		n.abortExchange("it does not send the LSAs that it described")
		return
	}
	r.asked = slices.DeleteFunc(r.asked, func(k packet.Key) bool { return !r.headers[k].asked })
	for most := i.room(packet.TypeRequest) / packet.RequestLen; len(r.asked) < most && len(r.queue) > 0; r.queue = r.queue[1:] {
		if req, ok := r.headers[r.queue[0]]; ok && !req.asked {
			r.headers[req.Key] = request{req.LSAHeader, true}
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
