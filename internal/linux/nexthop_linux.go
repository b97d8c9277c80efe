package linux

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// For each IPv4 route that spells out its gateway, the kernel builds a next hop, finds that it has one like it, and
// frees it again. A route that names a next-hop object (ip-nexthop(8), Linux 5.3) spares it that third of its work.

const (
	// routesForObject is how many routes to a gateway make an object worth while.
	routesForObject = 1024

	rtaNextHopID = 30 // RTA_NH_ID
)

// objectID names the object for a hop. It follows from the hop, so a later run knows its own objects, and tells them
// from those of another table. The top bit keeps it clear of the IDs that the kernel and FRR choose.
func (w *writer) objectID(h ospf.NextHop) uint32 {
	b := native.AppendUint32([]byte{w.protocol}, w.table)
	b = native.AppendUint32(b, uint32(h.Interface))
	return crc32.ChecksumIEEE(append(b, h.Gateway.AsSlice()...)) | 1<<31
}

// objectFor returns the ID of a target's object, or 0 if it cannot have one.
func (w *writer) objectFor(t *target) uint32 {
	if t == nil || t.ipv6 || len(t.hops) != 1 || !t.hops[0].Gateway.Is4() || t.hops[0].Interface == 0 {
		return 0
	}
	return w.objectID(t.hops[0])
}

// makeObjects gives an object to each target that has many routes. If the kernel refuses, they do without.
func (f *FIB) makeObjects(changes []change) {
	var tried []*target
	for i := range changes {
		t := changes[i].target
		if !changes[i].many || t.object != 0 || slices.Contains(tried, t) {
			continue
		}
		tried = append(tried, t)
		if id := f.writer.objectFor(t); id != 0 && f.writer.setObject(id, t.hops[0]) == nil {
			t.object, f.hasObjects = id, true
		}
	}
}

func (w *writer) setObject(id uint32, h ospf.NextHop) error {
	b := native.AppendUint32([]byte{unix.AF_INET, 0, w.protocol, 0}, uint32(hopFlags(h))) // struct nhmsg
	b = appendUint32(b, unix.NHA_ID, id)
	b = appendUint32(b, unix.NHA_OIF, uint32(h.Interface))
	b = appendAttribute(b, unix.NHA_GATEWAY, h.Gateway.AsSlice())
	return w.request(unix.RTM_NEWNEXTHOP, unix.NLM_F_CREATE|unix.NLM_F_REPLACE|unix.NLM_F_ACK, b, func(message) {})
}

func parseObject(body []byte) (id uint32, h ospf.NextHop) {
	if len(body) < unix.SizeofNhmsg {
		return 0, h
	}
	b := body[unix.SizeofNhmsg:]
	h.Interface, h.Gateway = int(uint32Of(attribute(b, unix.NHA_OIF))), addrOf(attribute(b, unix.NHA_GATEWAY))
	return uint32Of(attribute(b, unix.NHA_ID)), h
}

// needsObject reports whether a route of ours may name an object. The caller holds the lock.
func (f *FIB) needsObject(id uint32) bool {
	return slices.ContainsFunc(f.targets.byNumber, func(t *target) bool { return f.writer.objectFor(t) == id })
}

// missesObject reports whether an object that is gone may have taken routes along, of which the kernel tells nothing.
func (f *FIB) missesObject(removed []byte) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	id, _ := parseObject(removed)
	return f.needsObject(id)
}

// removeIdleObjects removes those of our objects that no route needs.
func (f *FIB) removeIdleObjects() error {
	var ours []uint32
	err := f.writer.request(unix.RTM_GETNEXTHOP, unix.NLM_F_DUMP, make([]byte, unix.SizeofNhmsg), func(m message) {
		if id, h := parseObject(m.body); id == f.writer.objectID(h) {
			ours = append(ours, id)
		}
	})
	if errors.Is(err, unix.EOPNOTSUPP) { // before Linux 5.3
		return nil
	}
	f.hasObjects = len(ours) > 0
	for _, id := range f.idleObjects(ours) {
		b := appendUint32(make([]byte, unix.SizeofNhmsg), unix.NHA_ID, id)
		if failure := f.writer.request(unix.RTM_DELNEXTHOP, unix.NLM_F_ACK, b, func(message) {}); !errors.Is(failure, unix.ENOENT) {
			err = errors.Join(err, failure)
		}
	}
	if err != nil {
		return fmt.Errorf("remove unused next-hop objects: %w", err)
	}
	return nil
}

// idleObjects returns none while routes wait to be moved, or are an earlier run's: an object takes its routes along.
func (f *FIB) idleObjects(ids []uint32) []uint32 {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.table.pending > 0 || f.stale[false] {
		return nil
	}
	return slices.DeleteFunc(ids, f.needsObject)
}
