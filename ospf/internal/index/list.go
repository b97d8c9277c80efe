package index

import "slices"

// List is a slice whose items are found by a hash of their keys. The zero value is empty.
//
// The hash needs a random seed, so that a neighbor cannot choose keys that collide. The order of the items depends
// only on the calls made.
type List[T any] struct {
	items []T
	table table
}

// All returns the items. Delete moves the last into the gap, so only a backward pass may call it.
func (l *List[T]) All() []T { return l.items }

// Find returns the place of the item that has the hash and matches, or -1.
func (l *List[T]) Find(hash uint32, matches func(T) bool) int {
	t := &l.table
	if t.count == 0 {
		return -1
	}
	for i := t.seek(t.home(hash), hash); ; i = t.seek(t.after(i), hash) {
		if place := int(t.slots[i].place) - 1; place < 0 || matches(l.items[place]) {
			return place
		}
	}
}

// Append adds an item that is not in the list.
func (l *List[T]) Append(hash uint32, item T) {
	l.table.add(hash, len(l.items))
	l.items = Push(l.items, item)
}

// Delete removes the item in a place.
func (l *List[T]) Delete(place int, hash func(T) uint32) {
	t, last := &l.table, len(l.items)-1
	t.free(t.find(slot{hash(l.items[place]), int32(place + 1)}))
	if place < last {
		t.slots[t.find(slot{hash(l.items[last]), int32(last + 1)})].place = int32(place + 1)
		l.items[place] = l.items[last]
	}
	l.items = slices.Delete(l.items, last, last+1)
}

// Push doubles a full slice, which leaves far less garbage than append does on the way to a large one.
func Push[T any](items []T, item T) []T {
	if len(items) == cap(items) {
		items = slices.Grow(items, len(items))
	}
	return append(items, item)
}
