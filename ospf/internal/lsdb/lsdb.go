// Package lsdb holds LSAs as their wire bytes, with no timer for each.
package lsdb

import (
	"math/bits"
	"math/rand/v2"

	"github.com/gospf/gospf/ospf/packet"
)

// DB is the database of one flooding scope. The zero value is empty.
//
// Each LSA heard costs a lookup, and on a radio most are cache misses. So the index is a flat table
// with linear probing, which takes one miss where a map takes three.
type DB struct {
	slots   []slot // a power of two, at most three quarters full
	seed    [2]uint64
	entries []*Entry
}

type slot struct {
	entry *Entry // nil if free
	hash  uint32
	place int32 // in entries
}

// hash has a random seed, so that a neighbor cannot choose keys that collide. Nothing else depends on it.
func (db *DB) hash(k packet.Key) uint32 {
	hi, lo := bits.Mul64((uint64(k.ID)<<32|uint64(k.Adv))^db.seed[0], uint64(k.Type)<<1^db.seed[1])
	return uint32((hi ^ lo) * 0x9e3779b97f4a7c15 >> 32)
}

// find returns the index of a key's slot, or of the free one where it belongs.
func (db *DB) find(k packet.Key) int {
	hash, mask := db.hash(k), len(db.slots)-1
	for i := int(hash) & mask; ; i = (i + 1) & mask {
		if s := &db.slots[i]; s.entry == nil || s.hash == hash && s.entry.Key == k {
			return i
		}
	}
}

// Get returns nil if the LSA is not held.
func (db *DB) Get(k packet.Key) *Entry {
	if len(db.entries) == 0 {
		return nil
	}
	return db.slots[db.find(k)].entry
}

// Put installs an instance, and returns the one that it replaces.
func (db *DB) Put(e *Entry) (old *Entry) {
	if 4*len(db.entries) >= 3*len(db.slots) {
		db.grow()
	}
	s := &db.slots[db.find(e.Key)]
	if old = s.entry; old != nil {
		s.entry, db.entries[s.place], old.Replaced = e, e, true
		return old
	}
	*s = slot{e, db.hash(e.Key), int32(len(db.entries))}
	db.entries = append(db.entries, e)
	return nil
}

func (db *DB) grow() {
	old := db.slots
	if old == nil {
		db.seed = [2]uint64{rand.Uint64(), rand.Uint64() | 1}
	}
	db.slots = make([]slot, max(2*len(old), 8))
	mask := len(db.slots) - 1
	for _, s := range old {
		if s.entry != nil {
			i := int(s.hash) & mask
			for db.slots[i].entry != nil {
				i = (i + 1) & mask
			}
			db.slots[i] = s
		}
	}
}

// Delete removes an LSA.
func (db *DB) Delete(k packet.Key) {
	if db.Get(k) == nil {
		return
	}
	gap, last := db.find(k), len(db.entries)-1
	place := db.slots[gap].place
	db.slots[db.find(db.entries[last].Key)].place = place
	db.entries[place], db.entries[last] = db.entries[last], nil
	db.entries = db.entries[:last]

	// Close the gap with each later slot that a search would otherwise miss.
	mask := len(db.slots) - 1
	for i := (gap + 1) & mask; db.slots[i].entry != nil; i = (i + 1) & mask {
		if (i-int(db.slots[i].hash))&mask >= (i-gap)&mask {
			db.slots[gap], gap = db.slots[i], i
		}
	}
	db.slots[gap] = slot{}
}

// All returns the entries, in an order that depends only on the calls made. Delete moves the last
// entry into the gap, so only a backward pass may call it.
func (db *DB) All() []*Entry { return db.entries }
