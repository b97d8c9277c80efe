package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	plotLeft   = 52
	plotRight  = width - 22
	plotHeight = 190
)

// Lines is a chart of values against a number.
type Lines struct {
	Title, XLabel string
	// Log makes both axes logarithmic.
	Log bool
	// Ceiling, if not zero, is a value that no whisker passes.
	Ceiling float64
	Series  []Series
}

// Series is one line.
type Series struct {
	Name   string
	Points []Point
}

// Point is drawn unless Y is NaN. Margin is half the height of its whisker.
type Point struct{ X, Y, Margin float64 }

// Add adds a point to the series of a name, which it starts if need be.
func (l *Lines) Add(name string, p Point) {
	i := slices.IndexFunc(l.Series, func(s Series) bool { return s.Name == name })
	if i < 0 {
		i, l.Series = len(l.Series), append(l.Series, Series{Name: name})
	}
	l.Series[i].Points = append(l.Series[i].Points, p)
}

// SVG draws the chart.
func (l Lines) SVG() string {
	c := newCanvas(l.Title)
	var names []string
	var xs, ys []float64
	for _, s := range l.Series {
		names = append(names, s.Name)
		for _, p := range l.drawn(s) {
			xs, ys = append(xs, p.X), append(ys, p.Y, l.foot(p), l.head(p))
		}
	}
	if len(xs) == 0 {
		return c.svg()
	}
	if len(names) > 1 {
		c.legend(names)
	}
	top := c.y + 8
	x, y := newAxis(xs, l.Log, plotLeft, plotRight), newAxis(ys, l.Log, top+plotHeight, top)
	for _, tick := range y.ticks {
		c.line(plotLeft, y.at(tick), plotRight, y.at(tick), "#e4e7eb")
		c.text(plotLeft-6, y.at(tick)+4, `text-anchor="end" fill="#616e7c"`, short(tick))
	}
	for _, tick := range x.ticks {
		c.text(x.at(tick), top+plotHeight+16, `text-anchor="middle" fill="#616e7c"`, short(tick))
	}
	c.y = top + plotHeight + 34
	c.text((plotLeft+plotRight)/2, c.y, `text-anchor="middle" fill="#616e7c"`, l.XLabel)
	for i := range l.Series {
		l.draw(c, i, x, y)
	}
	return c.svg()
}

func (l Lines) drawn(s Series) []Point {
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool {
		return math.IsNaN(p.Y) || l.Log && (p.X <= 0 || p.Y <= 0)
	})
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return points
}

// foot is the lower end of a whisker, which does not cross zero.
func (l Lines) foot(p Point) float64 {
	if l.Log {
		return max(p.Y-orZero(p.Margin), p.Y/2)
	}
	return max(p.Y-orZero(p.Margin), min(p.Y, 0))
}

func (l Lines) head(p Point) float64 {
	return min(p.Y+orZero(p.Margin), cmp.Or(l.Ceiling, math.Inf(1)))
}

func (l Lines) draw(c *canvas, i int, x, y axis) {
	var path []string
	for _, p := range l.drawn(l.Series[i]) {
		path = append(path, fmt.Sprintf("%.1f,%.1f", x.at(p.X), y.at(p.Y)))
		fmt.Fprintf(c, `<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`+"\n", x.at(p.X), y.at(p.Y), color(i))
		if p.Margin > 0 {
			c.line(x.at(p.X), y.at(l.foot(p)), x.at(p.X), y.at(l.head(p)), color(i))
		}
	}
	dashes := ""
	if i >= len(palette) {
		dashes = ` stroke-dasharray="5 4"`
	}
	fmt.Fprintf(c, `<polyline points="%s" fill="none" stroke="%s" stroke-width="2"%s/>`+"\n", strings.Join(path, " "), color(i), dashes)
}

// axis maps values to pixels. Its ends are its first and last tick.
type axis struct {
	ticks    []float64
	log      bool
	from, to float64
}

func newAxis(values []float64, log bool, from, to float64) axis {
	low, high := slices.Min(values), slices.Max(values)
	if log {
		return axis{logTicks(low, high), true, from, to}
	}
	return axis{linearTicks(low, high), false, from, to}
}

func (a axis) at(v float64) float64 {
	low, high := a.ticks[0], a.ticks[len(a.ticks)-1]
	if a.log {
		v, low, high = math.Log(v), math.Log(low), math.Log(high)
	}
	return a.from + (a.to-a.from)*(v-low)/(high-low)
}

// linearTicks returns two or more round numbers that span a range.
func linearTicks(low, high float64) []float64 {
	if high-low <= 1e-6*math.Abs(high) {
		low, high = min(low, 0), max(high, 1)
	}
	step := math.Pow(10, math.Floor(math.Log10((high-low)/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 6 {
			step *= factor
		}
	}
	var ticks []float64
	for i := math.Floor(low/step + 1e-9); i <= math.Ceil(high/step-1e-9); i++ {
		ticks = append(ticks, i*step+0) // adding zero turns -0 into 0
	}
	return ticks
}

// logTicks returns powers of ten that span a range, and twice and five times each if it is narrow.
func logTicks(low, high float64) []float64 {
	factors := []float64{1, 2, 5}
	if high/low > 300 {
		factors = factors[:1]
	}
	var ticks []float64
	for power := math.Floor(math.Log10(low)); ; power++ {
		for _, factor := range factors {
			tick := factor * math.Pow(10, power)
			if tick <= low {
				ticks = ticks[:0]
			}
			if ticks = append(ticks, tick); tick >= high && len(ticks) > 1 {
				return ticks
			}
		}
	}
}
