// Package lsdb holds LSAs as their wire bytes, with no timer for each.
package lsdb

import (
	"math/bits"
	"math/rand/v2"

	"github.com/gospf/gospf/ospf/internal/index"
	"github.com/gospf/gospf/ospf/packet"
)

// DB is the database of one flooding scope. The zero value is empty.
type DB struct{ entries index.List[*Entry] }

var seed = [2]uint64{rand.Uint64(), rand.Uint64() | 1}

// Hash is a key's hash for an [index.List].
func Hash(k packet.Key) uint32 {
	hi, lo := bits.Mul64((uint64(k.ID)<<32|uint64(k.Adv))^seed[0], uint64(k.Type)<<1^seed[1])
	return uint32((hi ^ lo) * 0x9e3779b97f4a7c15 >> 32)
}

func (db *DB) find(k packet.Key) int {
	return db.entries.Find(Hash(k), func(e *Entry) bool { return e.Key == k })
}

// Get returns nil if the LSA is not held.
func (db *DB) Get(k packet.Key) *Entry {
	if place := db.find(k); place >= 0 {
		return db.All()[place]
	}
	return nil
}

// Put installs an instance, and returns the one that it replaces.
func (db *DB) Put(e *Entry) (old *Entry) {
	place := db.find(e.Key)
	if place < 0 {
		db.entries.Append(Hash(e.Key), e)
		return nil
	}
	old, db.All()[place] = db.All()[place], e
	old.Replaced = true
	return old
}

// Delete removes an LSA.
func (db *DB) Delete(k packet.Key) {
	if place := db.find(k); place >= 0 {
		db.entries.Delete(place, func(e *Entry) uint32 { return Hash(e.Key) })
	}
}

// All returns the entries, in an order that depends only on the calls made. Delete moves the last
// entry into the gap, so only a backward pass may call it.
func (db *DB) All() []*Entry { return db.entries.All() }
