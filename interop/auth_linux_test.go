package interop

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// secure gives both ends of a link a key. Beside an FRR before 9.1, gospf is told of that peer's OSPFv3 digest.
func secure(b *bed, l *testbed.Link, algorithm packet.Algorithm, secret string) {
	b.each(l, func(_ *testbed.Router, p peer.Protocol, i *peer.Interface) {
		i.Keys = []ospf.Key{peer.Key(7, algorithm, secret)}
		i.Keys[0].SwappedProtocolID = b.kind == testbed.FRR && p == peer.V3 && frr.SwapsProtocolID()
	})
}

// Routers a and b have one link for each algorithm, and one more on which their keys differ.
func TestAuthentication(t *testing.T) {
	algorithms := func(with []column, each ...packet.Algorithm) feature {
		return feature{
			with: with, roles: []string{"a", "b"},
			build: func(b *bed) {
				secure(b, pair(b), each[0], "right")
				b.Router("a").EachInterface("a-b", func(_ peer.Protocol, i *peer.Interface) { i.Keys[0].Secret = packet.Secret("wrong") })
				for n, algorithm := range each {
					secure(b, b.wire(fmt.Sprint("a-b-", n), 0, 10), algorithm, "s3cret")
				}
			},
			want: all(routes("a>b:"+strings.Repeat(" b", len(each)), "b>a:"+strings.Repeat(" a", len(each))), synchronized),
		}
	}
	hmacs := []packet.Algorithm{packet.HMACSHA1, packet.HMACSHA256, packet.HMACSHA384, packet.HMACSHA512}
	t.Parallel()
	t.Run("simple and MD5", algorithms([]column{frrV2, birdV2}, packet.MD5, packet.Simple).run)
	t.Run("HMAC", algorithms([]column{birdBoth, birdV3IPv4}, hmacs...).run)
	sha256 := algorithms([]column{frrV3}, packet.HMACSHA256)
	sha256.ifAble = []column{frrV2}
	t.Run("SHA-256", sha256.run)
}

// A key of 44 bytes lies between SHA-256's digest and its block, where RFC 5709 and plain HMAC differ.
func TestLongKeyNeedsPlainHMAC(t *testing.T) {
	inParallel(t, append(sinceFRR(10, frrV2), birdBoth), func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "a")
		for _, l := range []*testbed.Link{pair(b), b.wire("a-b-2", 0, 10)} {
			secure(b, l, packet.HMACSHA256, strings.Repeat("k", 44))
		}
		b.Router("a").EachInterface("a-b-2", func(_ peer.Protocol, i *peer.Interface) { i.Keys[0].PlainHMAC = true })
		b.start()
		b.await(full("a", "b", "a-b-2"), problem("a", "digest differs"), routes("a>b: b"))
	})
}

// The neighbor's dead interval is long, so it still remembers the last number when gospf returns.
func TestSequenceNumbersDoNotGoBackOverACrash(t *testing.T) {
	inParallel(t, []column{frrV2, frrV3, birdBoth}, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "a")
		l := pair(b)
		b.each(l, patient)
		secure(b, l, map[bool]packet.Algorithm{true: packet.MD5, false: packet.HMACSHA256}[c.String() == frrV2.String()], "s3cret")
		packets := b.watch()
		b.start()
		for range 2 {
			b.await(full("a", "b", l.Name), routes("a>b: b"))
			b.Router("a").Kill()
			b.start("a")
		}
		b.await(full("a", "b", l.Name), aAndB)

		last := map[packet.Version]uint64{}
		for _, p := range packets() {
			if _, seq, _ := p.Crypto(); p.by == "a" && p.Type == packet.TypeHello {
				if seq <= last[p.Version] {
					t.Errorf("OSPFv%d sequence number %d follows %d", p.Version, seq, last[p.Version])
				}
				last[p.Version] = seq
			}
		}
		if len(last) != len(c.protocols) || b.countLines("a", "s3cret") > 0 {
			t.Errorf("saw sequence numbers %v, and the key in %d log lines", last, b.countLines("a", "s3cret"))
		}
	})
}

func TestKeysRollOverWithoutLosingTheAdjacency(t *testing.T) {
	b := besideBIRD(t)
	l, change := pair(b), time.Now().Add(20*time.Second).Truncate(time.Second)
	b.each(l, func(_ *testbed.Router, _ peer.Protocol, i *peer.Interface) {
		i.Dead = 8 * time.Second
		i.Keys = []ospf.Key{peer.Key(1, packet.HMACSHA1, "old"), peer.Key(2, packet.HMACSHA256, "new")}
		i.Keys[0].SendUntil, i.Keys[1].SendFrom = change.Add(time.Second), change
	})
	packets := b.watch()
	b.start()
	uses := func(name string, key uint32) check {
		return func(*bed) error {
			if !slices.ContainsFunc(packets(), func(p sent) bool { id, _, _ := p.Crypto(); return p.by == name && id == key }) {
				return fmt.Errorf("%s has not used key %d", name, key)
			}
			return nil
		}
	}
	b.await(full("a", "b", l.Name), uses("a", 1))
	since := time.Now()
	b.await(uses("a", 2), uses("b", 2))
	b.keeps(10*time.Second, fullSince("a", l.Name, since))
}
