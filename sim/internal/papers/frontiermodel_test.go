package papers

import "testing"

// The first router of a line of ten has one change, in the first interval after a global update (§3 of the paper).
func TestModelSendsEachRingOnceUnderAFHSLS(t *testing.T) {
	links := make([][]int, 10)
	for i := 1; i < len(links); i++ {
		links[i-1], links[i] = append(links[i-1], i), append(links[i], i-1)
	}
	var c modelCount
	r := modelRouter{changedAt: 1}
	for tick := 1; tick <= 8; tick++ {
		r.tick(0, tick*modelTe, links, &c)
	}
	if want := (modelCount{hsls: 2 + 4 + 8 + 10, afhsls: 10, byFrontiers: 8, ticks: 8, calm: 7}); c != want {
		t.Errorf("got %+v, want %+v", c, want)
	}
}
