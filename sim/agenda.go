package sim

import "time"

// agenda is a binary heap of things to do. Those due at the same time are done in the order of adding.
// It does not use container/heap, which would allocate for each entry.
type agenda struct {
	entries []entry
	added   uint64
}

type entry struct {
	at    time.Duration
	order uint64
	do    func()
}

func (e entry) before(other entry) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
}

func (a *agenda) add(at time.Duration, do func()) {
	a.added++
	e := entry{at, a.added, do}
	a.entries = append(a.entries, e)
	i := len(a.entries) - 1
	for ; i > 0 && e.before(a.entries[(i-1)/2]); i = (i - 1) / 2 {
		a.entries[i] = a.entries[(i-1)/2]
	}
	a.entries[i] = e
}

// next returns when the first entry is due. There must be one.
func (a *agenda) next() time.Duration { return a.entries[0].at }

func (a *agenda) take() entry {
	n := len(a.entries) - 1
	first, last := a.entries[0], a.entries[n]
	i := 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && a.entries[child+1].before(a.entries[child]) {
			child++
		}
		if last.before(a.entries[child]) {
			break
		}
		a.entries[i] = a.entries[child]
	}
	a.entries[i], a.entries[n] = last, entry{}
	a.entries = a.entries[:n]
	return first
}
