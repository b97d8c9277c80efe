package linux

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"net/netip"
)

// key is a prefix without a pointer, so the garbage collector need not scan a table of them.
type key struct {
	addr [16]byte // an IPv4 address is in the first four
	bits uint8
	ipv6 bool
}

func keyOf(p netip.Prefix) key {
	k := key{bits: uint8(p.Bits()), ipv6: p.Addr().Is6()}
	if a := p.Masked().Addr(); k.ipv6 {
		k.addr = a.As16()
	} else {
		*(*[4]byte)(k.addr[:]) = a.As4()
	}
	return k
}

func (k *key) address() []byte {
	if k.ipv6 {
		return k.addr[:]
	}
	return k.addr[:4]
}

const shardCount = 256

// split gives an IPv4 prefix's shard, and what tells it from the others there. The shard is the prefix's last
// eight bits, reversed: so each shard has an even sample of a table, and falls midway between those before it.
func (k key) split() (shard uint8, rest uint32) {
	reversed := bits.Reverse32(binary.BigEndian.Uint32(k.addr[:])) << (32 - k.bits)
	return uint8(reversed >> 24), reversed<<8 | uint32(k.bits)
}

// join undoes split.
func join(shard uint8, rest uint32) key {
	k := key{bits: uint8(rest)}
	binary.BigEndian.PutUint32(k.addr[:], bits.Reverse32((uint32(shard)<<24|rest>>8)>>(32-k.bits)))
	return k
}

func (k key) String() string { return netip.PrefixFrom(addrOf(k.address()), int(k.bits)).String() }

// entry is what is known of a prefix: these flags, below the number of the target that it should have.
type entry uint32

const (
	queued    entry = 1 << iota // it waits to be written
	present                     // the kernel holds a route of ours for it
	current                     // and that is the one wanted
	seen                        // the running audit has found it
	shared                      // another program has added a route with the same metric, which replacing ours could destroy
	inherited                   // the route is an earlier run's, and stays for now although none is wanted

	flagBits = iota
)

func (e entry) has(flag entry) bool { return e&flag != 0 }

// target is 0 if no route is wanted.
func (e entry) target() uint32 { return uint32(e >> flagBits) }

// table maps prefixes to entries, and counts them. An IPv4 one takes 8 bytes and the map's slack.
type table struct {
	ipv4 [shardCount]map[uint32]entry // as the queue has them, so that a batch finds its entries in the cache
	ipv6 map[key]entry

	installed, pending, failed int
}

func (t *table) get(k key) entry {
	if k.ipv6 {
		return t.ipv6[k]
	}
	shard, rest := k.split()
	return t.ipv4[shard][rest]
}

// set changes a prefix's entry from old to e. The zero entry is not stored.
func (t *table) set(k key, old, e entry) {
	if e == old {
		return
	}
	t.count(old, -1)
	t.count(e, 1)
	if k.ipv6 {
		store(&t.ipv6, k, e)
	} else {
		shard, rest := k.split()
		store(&t.ipv4[shard], rest, e)
	}
}

func store[K comparable](m *map[K]entry, k K, e entry) {
	switch {
	case e == 0:
		delete(*m, k)
	case *m == nil:
		*m = map[K]entry{k: e}
	default:
		(*m)[k] = e
	}
}

func (t *table) count(e entry, n int) {
	switch {
	case e.has(queued):
		t.pending += n
	case e.has(current):
		t.installed += n
	case e != 0 && !e.has(inherited):
		t.failed += n
	}
}

func (t *table) all() iter.Seq2[key, entry] {
	return func(yield func(key, entry) bool) {
		for shard, m := range &t.ipv4 {
			for rest, e := range m {
				if !yield(join(uint8(shard), rest), e) {
					return
				}
			}
		}
		for k, e := range t.ipv6 {
			if !yield(k, e) {
				return
			}
		}
	}
}
