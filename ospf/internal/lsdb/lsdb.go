// Package lsdb holds LSAs as their wire bytes, with no timer for each.
package lsdb

import (
	"bytes"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Entry is one instance of an LSA. A newer instance, or a flush, is a new Entry.
type Entry struct {
	LSA       packet.LSA
	Installed time.Duration
	Sent      time.Duration // when it last left in an update, if WasSent
	Owed      Set           // the adjacencies that have it on their retransmission lists

	packet.LSAHeader // Age is that at Installed

	WasSent  bool
	Flooded  bool // it came by flooding, so MinLSArrival guards it
	Changed  bool // its contents differ from the instance before
	Replaced bool // the database has a newer one
}

// Flushed reports whether the instance was installed at MaxAge.
func (e *Entry) Flushed() bool { return e.Age >= packet.MaxAge }

// HeaderAt returns the header with the age that it has at now.
func (e *Entry) HeaderAt(now time.Duration) packet.LSAHeader {
	h := e.LSAHeader
	h.Age = uint16(min(int64(h.Age)+int64((now-e.Installed)/time.Second), packet.MaxAge))
	return h
}

// Reaches returns when the instance has the given age.
func (e *Entry) Reaches(age int) time.Duration {
	return e.Installed + time.Duration(age-int(e.Age))*time.Second
}

// Differs reports whether the contents differ from an earlier instance, which may be nil (RFC 2328 §13.2).
func (e *Entry) Differs(old *Entry) bool {
	if old == nil || old.Flushed() {
		return !e.Flushed()
	}
	return e.Flushed() || e.Options != old.Options || !bytes.Equal(e.LSA.Body(), old.LSA.Body())
}

// key has no padding, so that a map hashes it in one pass.
type key [3]uint32

func keyOf(k packet.Key) key { return key{uint32(k.Type), uint32(k.ID), uint32(k.Adv)} }

// DB is the database of one flooding scope. The zero value is empty.
type DB struct {
	index   map[key]int32
	entries []*Entry
}

// Get returns nil if the LSA is not held.
func (db *DB) Get(k packet.Key) *Entry {
	if i, ok := db.index[keyOf(k)]; ok {
		return db.entries[i]
	}
	return nil
}

// Put installs an instance, and returns the one that it replaces.
func (db *DB) Put(e *Entry) (old *Entry) {
	k := keyOf(e.Key)
	if i, ok := db.index[k]; ok {
		old, db.entries[i] = db.entries[i], e
		old.Replaced, old.Owed = true, Set{} // RFC 2328 §13 step 5c
		return old
	}
	if db.index == nil {
		db.index = map[key]int32{}
	}
	db.index[k] = int32(len(db.entries))
	db.entries = append(db.entries, e)
	return nil
}

// Delete removes an LSA.
func (db *DB) Delete(k packet.Key) {
	i, ok := db.index[keyOf(k)]
	if !ok {
		return
	}
	last := len(db.entries) - 1
	db.index[keyOf(db.entries[last].Key)] = i
	db.entries[i], db.entries[last] = db.entries[last], nil
	db.entries = db.entries[:last]
	delete(db.index, keyOf(k))
}

// All returns the entries, in an order that depends only on the calls made. Delete moves
// the last entry into the gap, so only a backward pass may call it.
func (db *DB) All() []*Entry { return db.entries }
