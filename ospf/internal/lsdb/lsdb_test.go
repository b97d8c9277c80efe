package lsdb

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

func TestDBAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var db DB
	model := map[packet.Key]*Entry{}
	for range 50_000 {
		key := packet.Key{Type: packet.LSType(rng.IntN(3)), ID: packet.ID(rng.IntN(10)), Adv: packet.RouterID(rng.IntN(10))}
		if db.Get(key) != model[key] {
			t.Fatalf("Get(%s) = %p, want %p", key, db.Get(key), model[key])
		}
		if rng.IntN(5) < 2 {
			db.Delete(key)
			delete(model, key)
			continue
		}
		e := &Entry{LSAHeader: packet.LSAHeader{Key: key}}
		if old := db.Put(e); old != model[key] || old != nil && !old.Replaced {
			t.Fatalf("Put(%s) replaced %+v, want %p", key, old, model[key])
		}
		model[key] = e
	}
	if len(db.All()) != len(model) || slices.ContainsFunc(db.All(), func(e *Entry) bool { return model[e.Key] != e }) {
		t.Errorf("All has %d entries, not the %d put", len(db.All()), len(model))
	}
}

func TestSetAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var s Set
	model := map[int]bool{}
	for range 5000 {
		if n := rng.IntN(6) * 45; rng.IntN(3) == 0 {
			s.Add(n)
			model[n] = true
		} else if s.Remove(n) != model[n] {
			t.Fatalf("Remove(%d) = %t", n, !model[n])
		} else {
			delete(model, n)
		}
		if got, want := slices.Collect(s.All), slices.Sorted(maps.Keys(model)); !slices.Equal(got, want) || s.Empty() != (len(want) == 0) {
			t.Fatalf("the set holds %v, want %v", got, want)
		}
	}
}
