// Package idindex finds a router's place in a slice.
package idindex

import (
	"math/rand/v2"

	"github.com/gospf/gospf/ospf/packet"
)

// Index maps router IDs to places. The zero value is empty.
//
// It is a flat table with linear probing, which takes one cache miss where a map takes three, and holds
// no pointer for the collector to follow.
type Index struct {
	slots []slot // a power of two, at most three quarters full
	count int
	seed  uint64 // random, so that a neighbor cannot choose IDs that collide; nothing else depends on it
}

type slot struct {
	id    packet.RouterID
	place int32 // one more than the place; zero if the slot is free
}

func (x *Index) home(id packet.RouterID) int {
	h := (uint64(id) ^ x.seed) * 0x9e3779b97f4a7c15
	return int((h^h>>32)*0xbf58476d1ce4e5b9>>33) & (len(x.slots) - 1)
}

// find returns the slot of an ID, or the free one where it belongs.
func (x *Index) find(id packet.RouterID) int {
	i := x.home(id)
	for x.slots[i].place != 0 && x.slots[i].id != id {
		i = (i + 1) & (len(x.slots) - 1)
	}
	return i
}

// Get returns a router's place.
func (x *Index) Get(id packet.RouterID) (place int, ok bool) {
	if x.count == 0 {
		return -1, false
	}
	place = int(x.slots[x.find(id)].place)
	return place - 1, place != 0
}

// Set adds or moves a router.
func (x *Index) Set(id packet.RouterID, place int) {
	if 4*x.count >= 3*len(x.slots) {
		x.grow()
	}
	s := &x.slots[x.find(id)]
	if s.place == 0 {
		x.count++
	}
	*s = slot{id, int32(place + 1)}
}

func (x *Index) grow() {
	old := x.slots
	x.slots, x.seed = make([]slot, max(2*len(old), 8)), rand.Uint64()
	for _, s := range old {
		if s.place != 0 {
			x.slots[x.find(s.id)] = s
		}
	}
}

// Delete removes a router, if it is there.
func (x *Index) Delete(id packet.RouterID) {
	if _, ok := x.Get(id); !ok {
		return
	}
	// Close the gap with each later slot that a search would otherwise miss.
	gap, mask := x.find(id), len(x.slots)-1
	for i := (gap + 1) & mask; x.slots[i].place != 0; i = (i + 1) & mask {
		if (i-x.home(x.slots[i].id))&mask >= (i-gap)&mask {
			x.slots[gap], gap = x.slots[i], i
		}
	}
	x.slots[gap] = slot{}
	x.count--
}

// Clear removes all routers.
func (x *Index) Clear() {
	clear(x.slots)
	x.count = 0
}
