package timers

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestTimersFireByTimeThenPhaseThenTheOrderOfSetting(t *testing.T) {
	type setting struct {
		at               time.Duration
		phase, order, id int
	}
	rng := rand.New(rand.NewPCG(1, 1))
	var q Queue
	var running []setting
	fired, all := -1, make([]Timer, 20)
	for id := range all {
		all[id] = New(uint8(id%3), func() { fired = id })
	}
	for step := range 3000 {
		id, at := rng.IntN(len(all)), time.Duration(rng.IntN(4))
		was := slices.IndexFunc(running, func(s setting) bool { return s.id == id })
		stop := func() { running = slices.DeleteFunc(running, func(s setting) bool { return s.id == id }) }
		set := func() { stop(); running = append(running, setting{at, id % 3, step, id}) }
		switch rng.IntN(4) {
		case 0:
			q.Set(&all[id], at)
			set()
		case 1:
			if q.SetBy(&all[id], at); was < 0 || at < running[was].at {
				set()
			}
		case 2:
			q.Stop(&all[id])
			stop()
		default:
			slices.SortFunc(running, func(a, b setting) int { return cmp.Or(cmp.Compare(a.at, b.at), a.phase-b.phase, a.order-b.order) })
			due := len(running) > 0 && running[0].at <= at
			if next, ok := q.Next(); ok != (len(running) > 0) || ok && next != running[0].at || q.Fire(at) != due || due && fired != running[0].id {
				t.Fatalf("step %d: the next is at %d (%t), and %d has fired, of %v", step, next, ok, fired, running)
			}
			if due {
				running = running[1:]
			}
		}
	}
}
