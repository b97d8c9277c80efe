package mobility

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// largest bounds each number of a movement file, so that sums and squares stay finite.
const largest = 1e9

// Script is the movement of one node of an ns-2 file.
type Script struct {
	start      Point
	hasX, hasY bool
	orders     []order
}

// order is a timed command: a jump along one axis, or a move to a place.
type order struct {
	at    float64
	verb  string // "x_", "y_" or "setdest"
	to    Point
	speed float64
}

// ParseNS2 reads a movement file as setdest and BonnMotion write it. It returns a script for each node.
func ParseNS2(text string, maxNodes int) ([]Script, error) {
	p := parser{maxNodes: maxNodes}
	number := 0
	for line := range strings.Lines(text) {
		number++
		if err := p.line(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(p.scripts) == 0 {
		return nil, errors.New(`no nodes: an ns-2 movement file has lines such as "$node_(0) set X_ 10.5"`)
	}
	scripts := p.scripts
	if first := scripts[0]; len(scripts) > 1 && !first.hasX && !first.hasY && len(first.orders) == 0 {
		scripts = scripts[1:] // some generators count from 1
	}
	for i, s := range scripts {
		if !s.hasX || !s.hasY {
			id := i + len(p.scripts) - len(scripts)
			return nil, fmt.Errorf(`node %d has no starting place: add "$node_(%[1]d) set X_ ..." and the same for Y_`, id)
		}
		slices.SortStableFunc(s.orders, func(a, b order) int { return cmp.Compare(a.at, b.at) })
	}
	return scripts, nil
}

type parser struct {
	scripts  []Script
	maxNodes int
}

func (p *parser) line(line string) (err error) {
	line, _, _ = strings.Cut(line, "#")
	words := strings.FieldsFunc(strings.ToLower(line), func(r rune) bool {
		return strings.ContainsRune(" \t\r\n\u00a0\"{};\\", r)
	})
	at, timed := 0.0, len(words) > 3 && strings.HasPrefix(words[0], "$ns") && words[1] == "at"
	if timed {
		if at, err = parseNumber("time", words[2], 0); err != nil {
			return err
		}
		words = words[3:]
	}
	// The "god" object holds hop counts that ns-2 wants precomputed.
	if len(words) == 0 || strings.HasPrefix(words[0], "$god") || len(words) > 1 && words[0] == "set" && words[1] == "god_" {
		return nil
	}
	s, err := p.node(words[0])
	if err != nil {
		return err
	}
	switch {
	case len(words) == 4 && words[1] == "set":
		return s.set(words[2], words[3], at)
	case len(words) == 5 && words[1] == "setdest":
		return s.setdest(words[2:], at)
	}
	return fmt.Errorf(`want "set X_ METERS" or "setdest X Y SPEED" after the node, not %.60q`, strings.Join(words[1:], " "))
}

func (p *parser) node(word string) (*Script, error) {
	digits, opens := strings.CutPrefix(word, "$node_(")
	digits, closes := strings.CutSuffix(digits, ")")
	id, err := strconv.Atoi(digits)
	if !opens || !closes || err != nil || id < 0 {
		return nil, fmt.Errorf(`want "$node_(N)" or "$ns_ at TIME", not %.60q: is this an ns-2 movement file?`, word)
	}
	if id >= p.maxNodes {
		return nil, fmt.Errorf("node %d is past the limit of %d nodes", id, p.maxNodes)
	}
	for len(p.scripts) <= id {
		p.scripts = append(p.scripts, Script{})
	}
	return &p.scripts[id], nil
}

func (s *Script) set(axis, word string, at float64) error {
	v, err := parseNumber("coordinate", word, -largest)
	switch {
	case err != nil:
		return err
	case axis == "z_": // the simulator's world is flat
	case axis != "x_" && axis != "y_":
		return fmt.Errorf("want X_, Y_ or Z_, not %.60q", axis)
	case at > 0:
		s.orders = append(s.orders, order{at: at, verb: axis, to: Point{v, v}})
	case axis == "x_":
		s.start.X, s.hasX = v, true
	default:
		s.start.Y, s.hasY = v, true
	}
	return nil
}

func (s *Script) setdest(words []string, at float64) error {
	x, errX := parseNumber("coordinate", words[0], -largest)
	y, errY := parseNumber("coordinate", words[1], -largest)
	speed, errSpeed := parseNumber("speed", words[2], 0)
	s.orders = append(s.orders, order{at: at, verb: "setdest", to: Point{x, y}, speed: speed})
	return cmp.Or(errX, errY, errSpeed)
}

func parseNumber(what, word string, least float64) (float64, error) {
	v, err := strconv.ParseFloat(word, 64)
	switch {
	case err != nil && strings.Contains(word, ","):
		return 0, fmt.Errorf("%s %.60q has a comma: write decimals with a point", what, word)
	case err != nil || math.IsNaN(v) || v < least || v > largest:
		return 0, fmt.Errorf("%s %.60q is not a number from %g to %g", what, word, least, float64(largest))
	}
	return v, nil
}

// Track plays the script. A new order ends the move that is under way.
func (s *Script) Track() Track {
	now, rest := leg{from: s.start, to: s.start}, s.orders
	return func(t float64) Point {
		for ; len(rest) > 0 && rest[0].at <= t; rest = rest[1:] {
			now = rest[0].from(now.at(rest[0].at))
		}
		return now.at(t)
	}
}

func (o order) from(p Point) leg {
	switch {
	case o.verb == "x_":
		p.X = o.to.X
	case o.verb == "y_":
		p.Y = o.to.Y
	case o.speed > 0:
		return leg{from: p, to: o.to, start: o.at, end: o.at + p.Distance(o.to)/o.speed}
	}
	return leg{from: p, to: p}
}

// Bounds returns the corners of the smallest rectangle that holds every place that the scripts name.
func Bounds(scripts []Script) (low, high Point) {
	low, high = scripts[0].start, scripts[0].start
	include := func(p Point) {
		low = Point{min(low.X, p.X), min(low.Y, p.Y)}
		high = Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	for _, s := range scripts {
		include(s.start)
		for _, o := range s.orders {
			include(o.from(s.start).to)
		}
	}
	return low, high
}
