package compact

import (
	"encoding/binary"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// stillAfter is the time without a new router-LSA from which Hellos carry the topology's digest.
const stillAfter = 5 * time.Second

// sumGap keeps a large database that keeps changing from being summed up for each Hello heard.
const sumGap = time.Second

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

func (a *area) eachLive(f func(packet.LSA, packet.LSAHeader)) {
	a.EachLSA(func(lsa packet.LSA, h packet.LSAHeader) {
		if h.Age&^packet.DoNotAge < packet.MaxAge {
			f(lsa, h)
		}
	})
}

func (a *area) sumUp() {
	d := digests{contentsValid: true, topologyValid: true, movedAt: a.digests.movedAt, summedAt: a.Now()}
	a.eachLive(func(lsa packet.LSA, h packet.LSAHeader) {
		if h.Key != a.keyOf(h.Adv) {
			d.contents += hashOf(h.Key, h.Seq, h.Checksum)
			d.others++
			return
		}
		d.contents += hashOf(h.Key, 0, 0)
		d.topology += hashOf(h.Key, h.Seq, h.Checksum)
		d.scopedUntil = max(d.scopedUntil, a.scopedUntil(lsa, h))
	})
	a.digests = d
}

// scopedUntil returns when a router-LSA's mark stops counting. An instance that outlives it is left over
// from before its originator restarted, and must get back to it to be outbid.
func (a *area) scopedUntil(lsa packet.LSA, h packet.LSAHeader) time.Duration {
	if lsa.Body()[1] == 0 {
		return 0
	}
	return a.Now() + a.markLife - time.Duration(h.Age)*time.Second
}

func (a *area) quiet() bool { return a.Now() >= a.digests.movedAt+stillAfter }

// still reports whether the topology has come to rest, so that all routers should hold the same.
func (a *area) still() bool {
	if !a.quiet() {
		return false
	}
	if !a.digests.topologyValid {
		a.sumUp()
	}
	return a.Now() >= a.digests.scopedUntil
}

func (a *area) writeDigests(w *writer) {
	if !a.digests.contentsValid {
		a.sumUp()
	}
	w.uint32(a.digests.contents)
	if a.still() {
		w.uint32(a.digests.topology)
	}
}

// buckets are digests of parts of the database, which spare an exchange the parts that agree.
// Their number is a power of two. Router-LSAs are in none.
type buckets []uint32

const (
	maxBuckets    = 128
	lsasPerBucket = 4
)

func (a *area) buckets(n int) buckets {
	b := make(buckets, n)
	a.eachLive(func(_ packet.LSA, h packet.LSAHeader) {
		if h.Key != a.keyOf(h.Adv) {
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
