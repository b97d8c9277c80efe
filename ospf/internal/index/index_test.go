package index

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

func TestRoutersAgreeWithAMap(t *testing.T) {
	const ids = 200
	rng := rand.New(rand.NewPCG(1, 1))
	var x Routers
	want := map[packet.RouterID]int{}
	for step := range 5000 {
		switch id := packet.RouterID(rng.IntN(ids)); {
		case step == 2500:
			x.Clear()
			clear(want)
		case rng.IntN(3) == 0:
			x.Delete(id)
			delete(want, id)
		default:
			x.Set(id, step)
			want[id] = step
		}
		for id := range packet.RouterID(ids) {
			got, ok := x.Get(id)
			if place, held := want[id]; ok != held || ok && got != place {
				t.Fatalf("step %d: %s is at %d (%t), want %d (%t)", step, id, got, ok, place, held)
			}
		}
	}
}

func TestListAgreesWithASliceThoughHashesCollide(t *testing.T) {
	const keys = 200
	hash := func(key int) uint32 { return uint32(key / 3) }
	rng := rand.New(rand.NewPCG(1, 1))
	var l List[int]
	var want []int
	for step := range 3000 {
		key := rng.IntN(keys)
		if place := slices.Index(want, key); place < 0 {
			l.Append(hash(key), key)
			want = append(want, key)
		} else {
			l.Delete(place, hash)
			want[place] = want[len(want)-1]
			want = want[:len(want)-1]
		}
		if !slices.Equal(l.All(), want) {
			t.Fatalf("step %d: the items are %v, want %v", step, l.All(), want)
		}
		for key := range keys {
			if got := l.Find(hash(key), func(k int) bool { return k == key }); got != slices.Index(want, key) {
				t.Fatalf("step %d: %d is at %d, want %d", step, key, got, slices.Index(want, key))
			}
		}
	}
}
