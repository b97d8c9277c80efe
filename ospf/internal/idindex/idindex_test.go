package idindex

import (
	"math/rand/v2"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

func TestAgreesWithAMap(t *testing.T) {
	const ids = 200
	rng := rand.New(rand.NewPCG(1, 1))
	var x Index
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
