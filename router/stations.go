package router

import (
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
)

// The kernel is asked for a neighbor's link-layer address after waits that double from the first to the last.
const (
	firstResolveWait = 50 * time.Millisecond
	lastResolveWait  = 10 * time.Second
)

// station is what a radio reports of one of the stations that it reaches.
type station struct {
	// reading lacks its Neighbor. With Gone, the neighbor is taken down, and the station is forgotten unless held is set.
	reading overlay.Measurement
	addrs   []netip.Addr // if the radio knows any
	// held keeps a neighbor that is gone from coming back by its Hellos, until the station is reported again.
	held bool
}

// stationKey names a station by its link's index and its link-layer address.
type stationKey struct {
	index    int
	hardware string
}

// sender names a neighbor by its link's index and the source of its packets.
type sender struct {
	index int
	addr  netip.Addr
}

// stations gives the engines what radios report. Radios know link-layer addresses and engines know router IDs, so
// it finds which belong together, and reports again to a neighbor that is new. The router's lock guards it.
type stations struct {
	// resolve is [linux.Resolve], or nil if the links are not the kernel's.
	resolve  func(index int, addrs []netip.Addr) (map[netip.Addr]net.HardwareAddr, error)
	change   func(func() error) error
	troubles *troubles
	tasks    *sync.WaitGroup

	known   map[stationKey]*station
	given   map[recipient]*station // what each neighbor was last told
	stale   bool                   // stations or neighbors have changed
	ignored map[sender]stationKey  // the neighbors that are held down

	resolved    map[sender]string // by the kernel
	resolving   bool
	resolveAt   time.Duration
	resolveWait time.Duration
}

// recipient is a neighbor of an instance.
type recipient struct {
	in *instance
	sender
}

// report replaces what is known of a station.
func (s *stations) report(index int, hardware net.HardwareAddr, st station) {
	key := stationKey{index, string(hardware)}
	s.known[key], s.stale = &st, true
	if !st.held {
		maps.DeleteFunc(s.ignored, func(_ sender, by stationKey) bool { return by == key })
	}
}

// forget drops a station without taking its neighbor down, whose cost then no longer rests on it.
func (s *stations) forget(index int, hardware net.HardwareAddr) {
	key := stationKey{index, string(hardware)}
	delete(s.known, key)
	maps.DeleteFunc(s.ignored, func(_ sender, by stationKey) bool { return by == key })
	s.stale = true
}

// forgetSource forgets all that one source has reported of a link.
func (s *stations) forgetSource(index int, source string) {
	for key, st := range s.known {
		if key.index == index && st.reading.Source == source {
			s.forget(index, net.HardwareAddr(key.hardware))
		}
	}
}

// neighborsOf returns the addresses of the neighbors that have been found to be a station.
func (s *stations) neighborsOf(index int, hardware net.HardwareAddr) (addrs []netip.Addr) {
	key := stationKey{index, string(hardware)}
	add := func(a netip.Addr) {
		if at, found := slices.BinarySearchFunc(addrs, a, netip.Addr.Compare); !found {
			addrs = slices.Insert(addrs, at, a)
		}
	}
	for to, st := range s.given {
		if st == s.known[key] {
			add(to.addr)
		}
	}
	for from, by := range s.ignored {
		if by == key {
			add(from.addr)
		}
	}
	return addrs
}

// neighborChanged notes a neighbor that has come or gone. Readings end with their neighbor.
func (s *stations) neighborChanged(in *instance, e ospf.Event) {
	if len(s.known)+len(s.given) == 0 || e.Was != overlay.Down && e.State != overlay.Down {
		return
	}
	maps.DeleteFunc(s.given, func(to recipient, _ *station) bool { return to.in == in && to.addr == e.Addr })
	s.stale, s.resolveWait, s.resolveAt = true, 0, 0
}

// deliver gives each neighbor the news of its station, and returns when to be called again.
func (s *stations) deliver(now time.Duration, all instances, links []Link) time.Duration {
	if len(s.known)+len(s.given) == 0 {
		s.stale = false
		return ospf.Never
	}
	if !s.stale && now < s.resolveAt {
		return s.deadline(now)
	}
	given, resolved, unresolved := map[recipient]*station{}, map[sender]string{}, map[int][]netip.Addr{}
	reporting := s.reportingLinks(links)
	for _, in := range all {
		for _, n := range in.engine.Neighbors() {
			from := sender{reporting[n.Interface], n.Addr}
			if from.index == 0 || n.State < overlay.Init {
				continue
			}
			key, found := s.find(from)
			if hardware, ok := s.resolved[from]; ok {
				resolved[from] = hardware
			} else if !found {
				unresolved[from.index] = append(unresolved[from.index], n.Addr)
			}
			to, st := recipient{in, from}, s.known[key]
			if st != s.given[to] {
				_ = in.engine.Measure(now, from.index, st.readingFor(n)) // only a radio's overlay takes costs
			}
			if st != nil {
				given[to] = st
			}
			if st != nil && st.held {
				s.ignored[from] = key
			}
		}
	}
	maps.DeleteFunc(s.known, func(_ stationKey, st *station) bool { return st.reading.Gone && !st.held })
	s.given, s.resolved, s.stale = given, resolved, false
	s.ask(now, unresolved)
	return s.deadline(now)
}

func (s *stations) deadline(now time.Duration) time.Duration {
	if s.resolveAt <= now {
		return ospf.Never
	}
	return s.resolveAt
}

// reportingLinks returns the index of each link that has or had stations, by its name.
func (s *stations) reportingLinks(links []Link) map[string]int {
	indexes, byName := map[int]bool{}, map[string]int{}
	for key := range s.known {
		indexes[key.index] = true
	}
	for to := range s.given {
		indexes[to.index] = true
	}
	for _, l := range links {
		if indexes[l.Index] {
			byName[l.Name] = l.Index
		}
	}
	return byName
}

// readingFor takes a nil station for one of which nothing is known any longer.
func (st *station) readingFor(n ospf.NeighborStatus) overlay.Measurement {
	m := overlay.Measurement{BitRate: new(uint64), Latency: new(time.Duration), Delivery: new(float64)}
	if st != nil {
		m = st.reading
	}
	m.Neighbor = n.RouterID
	return m
}

// find returns a neighbor's station: the one that the kernel sends its packets to, or else one that has its address.
func (s *stations) find(from sender) (stationKey, bool) {
	for _, hardware := range []string{s.resolved[from], embeddedHardwareAddr(from.addr)} {
		if key := (stationKey{from.index, hardware}); s.known[key] != nil {
			return key, true
		}
	}
	for key, st := range s.known {
		if key.index == from.index && slices.Contains(st.addrs, from.addr) {
			return key, true
		}
	}
	return stationKey{}, false
}

// embeddedHardwareAddr returns the MAC address that an IPv6 address was made from, if it was (RFC 4291 Appendix A).
func embeddedHardwareAddr(addr netip.Addr) string {
	const universalBit = 0x02
	if b := addr.As16(); addr.Is6() && b[11] == 0xff && b[12] == 0xfe {
		return string([]byte{b[8] ^ universalBit, b[9], b[10], b[13], b[14], b[15]})
	}
	return ""
}

// ask has the kernel resolve addresses. That may wait for other users of netlink, so it runs apart from the loop.
func (s *stations) ask(now time.Duration, unresolved map[int][]netip.Addr) {
	if len(unresolved) == 0 || s.resolve == nil {
		s.resolveAt = ospf.Never
		return
	}
	if s.resolveAt != ospf.Never && now < s.resolveAt {
		return
	}
	s.resolveWait = min(max(2*s.resolveWait, firstResolveWait), lastResolveWait)
	if s.resolveAt = now + s.resolveWait; s.resolving {
		return
	}
	s.resolving = true
	s.tasks.Go(func() {
		found := map[sender]string{}
		for index, addrs := range unresolved {
			known, err := s.resolve(index, addrs)
			if err != nil {
				s.troubles.note(CauseHost, "", err)
			}
			for addr, hardware := range known {
				found[sender{index, addr}] = string(hardware)
			}
		}
		_ = s.change(func() error {
			maps.Copy(s.resolved, found)
			s.resolving, s.stale = false, s.stale || len(found) > 0
			return nil
		})
	})
}
