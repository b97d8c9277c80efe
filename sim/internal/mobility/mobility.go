// Package mobility moves the simulator's routers. Lengths are in meters and times in seconds.
package mobility

import (
	"math"
	"math/rand/v2"
)

// Point is a place.
type Point struct{ X, Y float64 }

// Distance returns the length of the straight line to q.
func (p Point) Distance(q Point) float64 { return math.Sqrt(p.Squared(q)) }

// Squared returns the square of the distance to q.
func (p Point) Squared(q Point) float64 {
	dx, dy := p.X-q.X, p.Y-q.Y
	return dx*dx + dy*dy
}

// Track tells where one router is. Times must not fall from one call to the next.
type Track func(t float64) Point

// Field is a rectangle with a corner at the origin, and the pace of those who move in it.
type Field struct {
	Width, Height      float64
	MinSpeed, MaxSpeed float64
	Pause              float64
}

const (
	shortestLeg = 0.01 // keeps a tiny field from taking endless legs
	walkLeg     = 10   // how long a random walk keeps its direction
)

// leg is a straight move at constant speed.
type leg struct {
	from, to   Point
	start, end float64
}

func (l leg) at(t float64) Point {
	switch {
	case t >= l.end:
		return l.to
	case t <= l.start:
		return l.from
	}
	part := (t - l.start) / (l.end - l.start)
	return Point{l.from.X + part*(l.to.X-l.from.X), l.from.Y + part*(l.to.Y-l.from.Y)}
}

func (f Field) spot(rng *rand.Rand) Point {
	return Point{rng.Float64() * f.Width, rng.Float64() * f.Height}
}

func (f Field) pace(rng *rand.Rand) float64 {
	return f.MaxSpeed - rng.Float64()*(f.MaxSpeed-f.MinSpeed)
}

// Fixed stays at p.
func Fixed(p Point) Track { return func(float64) Point { return p } }

// Static stays at a random place.
func (f Field) Static(rng *rand.Rand) Track { return Fixed(f.spot(rng)) }

// Grid stays in the middle of the i-th of n cells, which are as near to square as the field allows.
func (f Field) Grid(i, n int) Track {
	columns := min(n, max(1, int(math.Round(math.Sqrt(float64(n)*f.Width/f.Height)))))
	rows := (n + columns - 1) / columns
	return Fixed(Point{
		(float64(i%columns) + 0.5) * f.Width / float64(columns),
		(float64(i/columns) + 0.5) * f.Height / float64(rows),
	})
}

// Waypoint pauses, goes straight to a random place, and does so again.
func (f Field) Waypoint(rng *rand.Rand) Track {
	return f.roam(rng, func(from Point) (Point, float64) {
		to := f.spot(rng)
		return to, from.Distance(to) / f.pace(rng)
	})
}

// Walk pauses, goes in a random direction for a while, and does so again. It bounces off the edges.
func (f Field) Walk(rng *rand.Rand) Track {
	unbounded := f.roam(rng, func(from Point) (Point, float64) {
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		length := walkLeg * f.pace(rng)
		return Point{from.X + length*cos, from.Y + length*sin}, walkLeg
	})
	return func(t float64) Point { return f.fold(unbounded(t)) }
}

// Member follows a group's center, and drifts about it at a fifth of the field's pace, at most
// spread away along each axis. This is the reference point group model.
func (f Field) Member(rng *rand.Rand, center Track, spread float64) Track {
	drift := Field{Width: 2 * spread, Height: 2 * spread, MinSpeed: f.MinSpeed / 5, MaxSpeed: f.MaxSpeed / 5}.Waypoint(rng)
	return func(t float64) Point {
		c, d := center(t), drift(t)
		return f.fold(Point{c.X + d.X - spread, c.Y + d.Y - spread})
	}
}

// roam starts at a random place and asks next for each leg's end and duration.
func (f Field) roam(rng *rand.Rand, next func(from Point) (Point, float64)) Track {
	now := leg{to: f.spot(rng)}
	if f.MaxSpeed == 0 {
		return Fixed(now.to)
	}
	return func(t float64) Point {
		for t > now.end {
			to, takes := next(now.to)
			start := now.end + f.Pause
			now = leg{from: now.to, to: to, start: start, end: start + max(takes, shortestLeg)}
		}
		return now.at(t)
	}
}

// fold mirrors a point at the edges until it lies in the field.
func (f Field) fold(p Point) Point {
	return Point{math.Abs(math.Remainder(p.X, 2*f.Width)), math.Abs(math.Remainder(p.Y, 2*f.Height))}
}
