// Package timers orders the engine's timers and deferred tasks on a clock that the caller moves.
package timers

import "time"

// Timer runs a function once each time it is set. It must not be copied while it runs.
type Timer struct {
	run   func()
	at    time.Duration
	order uint64 // phase, then the order of setting
	place int    // one more than its index in the heap; zero if stopped
	phase uint8
}

// New returns a stopped timer. Of timers due at the same time, those of a lower phase fire first.
func New(phase uint8, run func()) Timer { return Timer{run: run, phase: phase} }

// Running reports whether the timer is set.
func (t *Timer) Running() bool { return t.place != 0 }

// At returns the time that the timer was last set to.
func (t *Timer) At() time.Duration { return t.at }

// Queue is a heap of running timers.
type Queue struct {
	heap  []*Timer
	count uint64
}

// Set starts or moves a timer.
func (q *Queue) Set(t *Timer, at time.Duration) {
	q.count++
	t.at, t.order = at, uint64(t.phase)<<56|q.count
	if t.place == 0 {
		q.heap = append(q.heap, t)
		t.place = len(q.heap)
	}
	q.fix(t.place - 1)
}

// SetBy starts a timer, or brings it forward.
func (q *Queue) SetBy(t *Timer, at time.Duration) {
	if t.place == 0 || at < t.at {
		q.Set(t, at)
	}
}

// Stop stops those of the timers that are running.
func (q *Queue) Stop(timers ...*Timer) {
	for _, t := range timers {
		if t.place == 0 {
			continue
		}
		i, last := t.place-1, len(q.heap)-1
		q.heap[i], q.heap[last] = q.heap[last], nil
		q.heap, t.place = q.heap[:last], 0
		if i < last {
			q.fix(i)
		}
	}
}

// Next returns when the first timer is due.
func (q *Queue) Next() (time.Duration, bool) {
	if len(q.heap) == 0 {
		return 0, false
	}
	return q.heap[0].at, true
}

// Fire runs the first timer, if it is due.
func (q *Queue) Fire(now time.Duration) bool {
	if len(q.heap) == 0 || q.heap[0].at > now {
		return false
	}
	t := q.heap[0]
	q.Stop(t)
	t.run()
	return true
}

func (t *Timer) before(u *Timer) bool {
	return t.at < u.at || t.at == u.at && t.order < u.order
}

// fix moves the timer at i up or down to its place.
func (q *Queue) fix(i int) {
	h, t := q.heap, q.heap[i]
	move := func(from int) {
		h[i] = h[from]
		h[i].place = i + 1
		i = from
	}
	for i > 0 && t.before(h[(i-1)/2]) {
		move((i - 1) / 2)
	}
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(t) {
			break
		}
		move(child)
	}
	h[i], t.place = t, i+1
}
