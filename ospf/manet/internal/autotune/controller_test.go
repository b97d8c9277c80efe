package autotune

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestControllerFollowsAlgorithm1(t *testing.T) {
	for _, c := range []struct {
		name             string
		beforeLast, last float64
		changes          int
		want             time.Duration
	}{
		{"a faster rise halves", 1, 2, 8, time.Second},
		{"a slower rise takes 1/(routes·r) off", 0, 2, 6, 1950 * time.Millisecond},
		{"a rise after a fall halves", 3, 2, 8, time.Second},
		{"a fall adds the ratio of rates over changes·r", 1, 2, 2, 2250 * time.Millisecond},
		{"a steady rate changes nothing", 1, 2, 4, 2 * time.Second},
		{"a quiet network adds a step", 0, 0, 0, 2125 * time.Millisecond},
	} {
		k := controller{interval: 2 * time.Second, min: shortest, max: longest, last: c.last, beforeLast: c.beforeLast}
		k.step(period{length: 2 * time.Second, linkChanges: c.changes, routeChanges: 4, routes: 10})
		if k.interval.Round(time.Millisecond) != c.want {
			t.Errorf("%s: the interval is %s, want %s", c.name, k.interval, c.want)
		}
	}
}

func TestControllerStaysWithinItsBounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	k := controller{interval: time.Second, min: 200 * time.Millisecond, max: 3 * time.Second}
	seen := map[time.Duration]bool{}
	for range 5000 {
		k.step(period{length: k.interval, linkChanges: rng.IntN(4), routeChanges: rng.IntN(3), routes: rng.IntN(3)})
		if k.interval < k.min || k.interval > k.max {
			t.Fatalf("the interval is %s", k.interval)
		}
		seen[k.interval] = true
	}
	if !seen[k.min] || !seen[k.max] {
		t.Error("a bound was never reached")
	}
}

func TestBounds(t *testing.T) {
	const s = time.Second
	for _, c := range []struct {
		spec      Spec
		low, high time.Duration
	}{{Spec{}, s, 4 * s}, {Spec{Min: 5 * s}, 5 * s, 5 * s}, {Spec{Max: s / 2}, s / 2, s / 2}, {Spec{Min: s / 4, Max: 9 * s}, s / 4, 9 * s}} {
		if low, high := c.spec.bounds(2 * s); low != c.low || high != c.high || c.spec.Validate() != nil {
			t.Errorf("%v to %v gives %s to %s", c.spec.Min, c.spec.Max, low, high)
		}
	}
	for key, spec := range map[string]Spec{"min-hello-interval": {Min: -s}, "max-hello-interval": {Min: 2 * s, Max: s}} {
		if err := spec.Validate(); err == nil || !strings.HasPrefix(err.Error(), key) {
			t.Errorf("got %v, want an error about %s", err, key)
		}
	}
}
