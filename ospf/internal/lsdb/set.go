package lsdb

import "math/bits"

// Set is a set of small numbers. Those below 64 need no allocation.
type Set struct {
	low  uint64
	high *[]uint64
}

// word returns nil if the set has never held a number that high.
func (s *Set) word(n int) *uint64 {
	switch {
	case n < 64:
		return &s.low
	case s.high != nil && n/64 <= len(*s.high):
		return &(*s.high)[n/64-1]
	}
	return nil
}

// Has reports whether n is in the set.
func (s *Set) Has(n int) bool {
	w := s.word(n)
	return w != nil && *w&(1<<(n%64)) != 0
}

// Add puts n in the set.
func (s *Set) Add(n int) {
	for s.word(n) == nil {
		if s.high == nil {
			s.high = new([]uint64)
		}
		*s.high = append(*s.high, 0)
	}
	*s.word(n) |= 1 << (n % 64)
}

// Remove takes n out, and reports whether it was there.
func (s *Set) Remove(n int) bool {
	if !s.Has(n) {
		return false
	}
	*s.word(n) &^= 1 << (n % 64)
	return true
}

// All visits the numbers in rising order. The visitor may remove the one that it is given.
func (s *Set) All(visit func(int) bool) {
	for base := 0; s.word(base) != nil; base += 64 {
		for w := *s.word(base); w != 0; w &= w - 1 {
			if !visit(base + bits.TrailingZeros64(w)) {
				return
			}
		}
	}
}

// Empty reports whether the set holds nothing.
func (s *Set) Empty() bool {
	if s.high != nil {
		for _, w := range *s.high {
			if w != 0 {
				return false
			}
		}
	}
	return s.low == 0
}
