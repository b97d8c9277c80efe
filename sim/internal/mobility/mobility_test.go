package mobility

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

var field = Field{Width: 600, Height: 200, MinSpeed: 4, MaxSpeed: 10}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func TestModelsStayInTheFieldAndUnderTheTopSpeed(t *testing.T) {
	for name, c := range map[string]struct {
		track Track
		top   float64
	}{
		"waypoint": {field.Waypoint(seeded(1)), 10},
		"walk":     {field.Walk(seeded(1)), 10},
		"member":   {field.Member(seeded(1), field.Waypoint(seeded(2)), 50), 12},
	} {
		was, length := c.track(0), 0.0
		for second := range 5000 {
			at := c.track(float64(second + 1))
			if at.X < 0 || at.X > field.Width || at.Y < 0 || at.Y > field.Height || at.Distance(was) > c.top+1e-9 {
				t.Fatalf("%s goes from %v to %v at %d s", name, was, at, second)
			}
			length, was = length+at.Distance(was), at
		}
		if speed := length / 5000; speed < 5.5 || speed > 7.5 {
			t.Errorf("%s has a mean speed of %.2f m/s with legs of 4 to 10", name, speed)
		}
	}
}

func TestWaypointStartsWithItsPause(t *testing.T) {
	f := field
	f.Pause = 30
	track := f.Waypoint(seeded(1))
	if start := track(0); track(30) != start || track(31) == start {
		t.Error("it must rest for 30 s, and then move")
	}
}

func TestMembersKeepTogether(t *testing.T) {
	a, b := field.Member(seeded(1), field.Waypoint(seeded(9)), 20), field.Member(seeded(2), field.Waypoint(seeded(9)), 20)
	for second := range 1000 {
		if d := a(float64(second)).Distance(b(float64(second))); d > 40*math.Sqrt2 || d == 0 {
			t.Fatalf("members are %.1f m apart at %d s", d, second)
		}
	}
}

func TestGridHasSquareCells(t *testing.T) {
	for i, want := range map[int]Point{0: {50, 50}, 5: {550, 50}, 6: {50, 150}, 11: {550, 150}} {
		if got := field.Grid(i, 12)(0); got != want {
			t.Errorf("cell %d of 12 is at %v, want %v", i, got, want)
		}
	}
}

const sample = `#
# nodes: 2, pause: 2.00, max speed: 10.00
#
set god_ [God instance]
$node_(0) set X_ 10.0
$node_(0) set Y_ 20.0
$node_(0) set Z_ 0.000000000000
$node_(1) set X_ 1.0E2
$node_(1) set Y_ -5
$god_ set-dist 0 1 1
$ns_ at 6.0 "$node_(0) setdest 30.0 100.0 10.0"
$ns_ at 2.0 "$node_(0) setdest 110.0 20.0 5.0"
$ns_ at 3.0 "$god_ set-dist 0 1 2"
$ns_ at 4.0 "$node_(1) setdest 0 0 0.0"
$ns_ at 8.0 "$node_(1) set X_ 7"
`

func TestNS2(t *testing.T) {
	for name, text := range map[string]string{
		"as written":   sample,
		"upper case":   strings.ToUpper(sample),
		"tabs":         strings.ReplaceAll(sample, " ", " \t"),
		"from one":     strings.NewReplacer("(0)", "(1)", "(1)", "(2)").Replace(sample),
		"with comment": strings.ReplaceAll(sample, "\n", " ;# é\n"),
	} {
		scripts, err := ParseNS2(text, 10)
		if err != nil || len(scripts) != 2 {
			t.Fatalf("%s: %d nodes, %v", name, len(scripts), err)
		}
		first, second := scripts[0].Track(), scripts[1].Track()
		got := [...]Point{first(2), first(4), first(6), first(7), first(100), second(7), second(8)}
		if want := [...]Point{{10, 20}, {20, 20}, {30, 20}, {30, 30}, {30, 100}, {100, -5}, {7, -5}}; got != want {
			t.Errorf("%s: places are %v, want %v", name, got, want)
		}
		if low, high := Bounds(scripts); low != (Point{7, -5}) || high != (Point{110, 100}) {
			t.Errorf("%s: bounds are %v and %v", name, low, high)
		}
	}
}

func TestNS2Errors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "no nodes",
		"0.0 12.5 80.1 4.2":                    "line 1: want \"$node_(N)\"",
		"$node_(0) set X_ 1":                   "node 0 has no starting place",
		"\n$node_(0) set X_ 1,5":               "line 2: coordinate \"1,5\" has a comma",
		"$node_(0) set X_ nan":                 "not a number",
		"$node_(0) set W_ 1":                   "want X_, Y_ or Z_",
		"$node_(10) set X_ 1":                  "limit of 10",
		`$ns_ at -1 "$node_(0) setdest 1 1 1"`: "time \"-1\"",
		`$ns_ at 1 "$node_(0) setdest 1 1 -1"`: "speed \"-1\"",
		`$ns_ at 1 "$node_(0) setdest 1 1"`:    "setdest X Y SPEED",
		sample + "$node_(3) set X_ 1\n":        "node 2 has no starting place",
	} {
		if _, err := ParseNS2(text, 10); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func FuzzNS2(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		scripts, err := ParseNS2(text, 10)
		if err != nil {
			return
		}
		low, high := Bounds(scripts)
		for _, s := range scripts {
			track := s.Track()
			for _, at := range []float64{0, 1, 5, 1e3, 2e9} {
				if p := track(at); !(p.X >= low.X-1 && p.X <= high.X+1 && p.Y >= low.Y-1 && p.Y <= high.Y+1) {
					t.Fatalf("at %g s a node is at %v, outside %v to %v", at, p, low, high)
				}
			}
		}
	})
}
