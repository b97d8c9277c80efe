// Package index finds an item's place in a slice.
//
// Each LSA heard costs a lookup, and most are cache misses. So an index is a flat table with linear probing, which
// takes one miss where a map takes three, and holds no pointer for the collector to follow.
package index

import "math/rand/v2"

// table maps 32-bit tags to places. Several places may have one tag.
type table struct {
	slots []slot // a power of two, at most three quarters full
	count int
	seed  uint64 // random, so that a neighbor cannot choose tags that collide; nothing else depends on it
}

type slot struct {
	tag   uint32
	place int32 // one more than the place; zero if the slot is free
}

func (t *table) home(tag uint32) int {
	h := (uint64(tag) ^ t.seed) * 0x9e3779b97f4a7c15
	return int((h^h>>32)*0xbf58476d1ce4e5b9>>33) & (len(t.slots) - 1)
}

func (t *table) after(i int) int { return (i + 1) & (len(t.slots) - 1) }

// seek returns the first slot from i on that has the tag, or that is free.
func (t *table) seek(i int, tag uint32) int {
	for t.slots[i].place != 0 && t.slots[i].tag != tag {
		i = t.after(i)
	}
	return i
}

// find returns the slot that equals s. With a zero place, that is the free one where the tag belongs.
func (t *table) find(s slot) int {
	i := t.home(s.tag)
	for t.slots[i].place != s.place {
		i = t.after(i)
	}
	return i
}

func (t *table) add(tag uint32, place int) {
	if 4*t.count >= 3*len(t.slots) {
		t.grow()
	}
	t.slots[t.find(slot{tag: tag})] = slot{tag, int32(place + 1)}
	t.count++
}

func (t *table) grow() {
	old := t.slots
	if old == nil {
		t.seed = rand.Uint64()
	}
	t.slots = make([]slot, max(2*len(old), 8))
	for _, s := range old {
		if s.place != 0 {
			t.slots[t.find(slot{tag: s.tag})] = s
		}
	}
}

// free empties a slot, and closes the gap with each later one that a search would otherwise miss.
func (t *table) free(gap int) {
	mask := len(t.slots) - 1
	for i := t.after(gap); t.slots[i].place != 0; i = t.after(i) {
		if (i-t.home(t.slots[i].tag))&mask >= (i-gap)&mask {
			t.slots[gap], gap = t.slots[i], i
		}
	}
	t.slots[gap] = slot{}
	t.count--
}
