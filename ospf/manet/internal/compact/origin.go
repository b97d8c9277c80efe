package compact

import (
	"slices"

	"github.com/gospf/gospf/ospf/internal/index"
	"github.com/gospf/gospf/ospf/packet"
)

// origin is what a link has yet to say about one router's router-LSA.
type origin struct {
	id      packet.RouterID
	seq     packet.SeqNum // of the instance held
	check   uint16        // likewise
	rebuilt uint16        // the check of the last instance that was made from a diff
	marked  bool          // its radius is limited
	first   bool          // no other instance has been held

	whole  bool // changed is not enough
	update bool // nor is any diff: only an LS Update will do

	queued bool
	relay  bool // the instance is to be passed on, if a neighbor lacks it
	asked  bool // a neighbor has requested it

	changed   []packet.ID // routers whose links differ from those of the last instance that was passed on
	last      []packet.ID // those that differ from the instance before this one
	lastWhole bool        // last is not enough
	lagging   *neighbor   // one whose vector shows an older instance
	lag       int         // how many instances older, at most
	coverage  coverage    // while relay is set
}

// ahead returns how far a sequence number, given by its low bits, is ahead of the one held.
func (o *origin) ahead(seq uint16, bits int) int {
	unused := 16 - bits
	return int(int16((seq-uint16(o.seq))<<unused) >> unused)
}

// follows reports whether a diff's few bits can give this sequence number after the one held.
func (o *origin) follows(seq packet.SeqNum) bool {
	return seq > o.seq && int64(seq)-int64(o.seq) <= seqMask/2
}

func (o *origin) header() header { return header{o.id, uint16(o.seq), uint8(o.check)} }

// maxChanged bounds what is remembered of instances that are not passed on.
const maxChanged = 64

func (o *origin) note(changed []packet.ID) {
	if o.whole = o.whole || len(o.changed) > maxChanged; o.whole {
		return
	}
	for _, id := range changed {
		o.changed = addID(o.changed, id)
	}
}

// told takes note that the neighbors have the instance.
func (o *origin) told() {
	o.changed, o.whole, o.update, o.relay, o.asked = o.changed[:0], false, false, false, false
	o.lagging, o.lag = nil, 0
}

// origins holds one for each router with a live router-LSA. A pointer to one is valid until the next add or remove.
type origins struct {
	all    []origin
	index  index.Routers
	names  names
	sorted []packet.RouterID
}

// find returns nil for a router that is not known.
func (s *origins) find(id packet.RouterID) *origin {
	if i, ok := s.index.Get(id); ok {
		return &s.all[i]
	}
	return nil
}

func (s *origins) add(id packet.RouterID) *origin {
	s.index.Set(id, len(s.all))
	s.names.add(id)
	at, _ := slices.BinarySearch(s.sorted, id)
	s.all, s.sorted = append(s.all, origin{id: id}), slices.Insert(s.sorted, at, id)
	return &s.all[len(s.all)-1]
}

func (s *origins) remove(id packet.RouterID) {
	i, ok := s.index.Get(id)
	if !ok {
		return
	}
	last := len(s.all) - 1
	s.index.Set(s.all[last].id, i)
	s.index.Delete(id)
	s.names.remove(id)
	at, _ := slices.BinarySearch(s.sorted, id)
	s.all[i], s.all[last] = s.all[last], origin{}
	s.all, s.sorted = s.all[:last], slices.Delete(s.sorted, at, at+1)
}
