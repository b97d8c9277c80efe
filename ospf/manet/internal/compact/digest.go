package compact

import (
	"encoding/binary"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// quietAfter is the time without a new router-LSA from which Hellos carry the topology's digest.
const quietAfter = 5 * time.Second

// sumGap keeps a large database that keeps changing from being summed up for each Hello heard.
const sumGap = time.Second

// database is the area's LSAs, as the parts on all its interfaces see them.
type database struct {
	overlay.Area
	version  packet.Version
	markLife time.Duration
	digests  digests
	editor   editor
}

// keyOf returns the key of a router's router-LSA, or of its first if it has several.
func (db *database) keyOf(id packet.RouterID) packet.Key {
	if db.version == packet.V2 {
		return packet.Key{Type: packet.V2Router, ID: packet.ID(id), Adv: id}
	}
	return packet.Key{Type: packet.V3Router, Adv: id}
}

// diffable reports whether diffs describe an LSA.
func (db *database) diffable(key packet.Key) bool { return key == db.keyOf(key.Adv) }

// markOf returns the byte after a router-LSA's flags, which limits its radius (package fsls).
func markOf(routerLSA packet.LSA) uint8 { return routerLSA.Body()[1] }

// installed notes which digests an instance changes. Known is whether its router had a live router-LSA.
func (db *database) installed(f *overlay.Flood, known bool) {
	d := &db.digests
	if db.diffable(f.Key) {
		d.topologyValid, d.movedAt = false, db.Now()
	}
	if !db.diffable(f.Key) || f.Age >= packet.MaxAge || !known {
		d.contentsValid = false
	}
}

// digests sum up the database. The contents are all that does not change when routers move: which routers
// there are, and the instances of all other LSAs. The topology is the instances of the router-LSAs.
type digests struct {
	contents, topology           uint32
	contentsValid, topologyValid bool
	others                       int           // LSAs other than router-LSAs
	scopedUntil                  time.Duration // while a router-LSA is scoped, topologies rightly differ
	movedAt, summedAt            time.Duration
}

// hashOf returns the hash of an instance, or with a zero sequence number and checksum that of its key.
func hashOf(key packet.Key, seq packet.SeqNum, checksum uint16) uint32 {
	h := uint64(key.ID)<<32 | uint64(key.Adv)
	h = mix(mix(h) ^ (uint64(key.Type)<<48 | uint64(checksum)<<32 | uint64(uint32(seq))))
	return uint32(h)
}

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (db *database) eachLive(f func(packet.LSA, packet.LSAHeader)) {
	db.EachLSA(func(lsa packet.LSA, h packet.LSAHeader) {
		if h.Age&^packet.DoNotAge < packet.MaxAge {
			f(lsa, h)
		}
	})
}

func (db *database) sumUp() {
	d := digests{contentsValid: true, topologyValid: true, movedAt: db.digests.movedAt, summedAt: db.Now()}
	db.eachLive(func(lsa packet.LSA, h packet.LSAHeader) {
		if !db.diffable(h.Key) {
			d.contents += hashOf(h.Key, h.Seq, h.Checksum)
			d.others++
			return
		}
		d.contents += hashOf(h.Key, 0, 0)
		d.topology += hashOf(h.Key, h.Seq, h.Checksum)
		d.scopedUntil = max(d.scopedUntil, db.scopedUntil(lsa, h))
	})
	db.digests = d
}

// scopedUntil returns when a router-LSA's mark stops counting. An instance that outlives it is left over
// from before its originator restarted, and must get back to it to be outbid.
func (db *database) scopedUntil(lsa packet.LSA, h packet.LSAHeader) time.Duration {
	if markOf(lsa) == 0 {
		return 0
	}
	return db.Now() + db.markLife - time.Duration(h.Age)*time.Second
}

func (db *database) quiet() bool { return db.Now() >= db.digests.movedAt+quietAfter }

// stable reports whether the topology has come to rest, so that all routers should hold the same.
func (db *database) stable() bool {
	if !db.quiet() {
		return false
	}
	if !db.digests.topologyValid {
		db.sumUp()
	}
	return db.Now() >= db.digests.scopedUntil
}

func (db *database) writeDigests(w *writer) {
	if !db.digests.contentsValid {
		db.sumUp()
	}
	w.uint32(db.digests.contents)
	if db.stable() {
		w.uint32(db.digests.topology)
	}
}

// buckets are digests of parts of the database, which spare an exchange the parts that agree.
// Their number is a power of two. Router-LSAs are in none.
type buckets []uint32

const (
	maxBuckets    = 128
	lsasPerBucket = 4
)

func (db *database) buckets(n int) buckets {
	b := make(buckets, n)
	db.eachLive(func(_ packet.LSA, h packet.LSAHeader) {
		if !db.diffable(h.Key) {
			b[b.index(h.Key)] += hashOf(h.Key, h.Seq, h.Checksum)
		}
	})
	return b
}

func (b buckets) index(key packet.Key) int { return int(hashOf(key, 0, 0) & uint32(len(b)-1)) }

func (b buckets) append(to []byte) []byte {
	for _, sum := range b {
		to = binary.BigEndian.AppendUint32(to, sum)
	}
	return to
}

// parseBuckets returns nil if the payload is malformed.
func parseBuckets(payload []byte) buckets {
	n := len(payload) / 4
	if n == 0 || n&(n-1) != 0 || len(payload)%4 != 0 {
		return nil
	}
	b := make(buckets, n)
	for i := range b {
		b[i] = binary.BigEndian.Uint32(payload[4*i:])
	}
	return b
}
