package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
)

type picture struct {
	Texts   []string `xml:"text"`
	Circles []struct {
		X float64 `xml:"cx,attr"`
		Y float64 `xml:"cy,attr"`
	} `xml:"circle"`
	Boxes []struct {
		Width string `xml:"width,attr"`
	} `xml:"rect"`
}

func parse(t *testing.T, svg string) (p picture) {
	t.Helper()
	if err := xml.Unmarshal([]byte(svg), &p); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "%!") {
		t.Fatalf("%v in\n%s", err, svg)
	}
	return p
}

func TestPowerLawIsStraightOnLogAxes(t *testing.T) {
	l := Lines{Title: "<b>&", Log: true}
	for _, x := range []float64{800, 50, 200} {
		l.Add("a", Point{X: x, Y: x * x})
	}
	l.Add("b", Point{X: 1, Y: math.NaN()})
	p := parse(t, l.SVG())
	if c := p.Circles; len(c) != 3 || math.Abs(c[0].X+c[2].X-2*c[1].X) > 0.2 || math.Abs(c[0].Y+c[2].Y-2*c[1].Y) > 0.2 || c[0].Y <= c[2].Y {
		t.Errorf("points are at %v", c)
	}
	if p.Texts[0] != "<b>&" {
		t.Errorf("the title reads %q", p.Texts[0])
	}
}

func TestBarsAreInProportion(t *testing.T) {
	p := parse(t, Bars{Bars: []Bar{{"a", []float64{1}, math.NaN()}, {"b", []float64{4}, 0}, {"c", []float64{math.NaN()}, 0}}}.SVG())
	if len(p.Boxes) != 3 || p.Boxes[1].Width != "89.3" || p.Boxes[2].Width != "357.4" {
		t.Errorf("boxes are %v", p.Boxes)
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct{ got, want []float64 }{
		{linearTicks(13, 97), []float64{0, 20, 40, 60, 80, 100}},
		{linearTicks(0, 0), []float64{0, 0.2, 0.4, 0.6, 0.8, 1}},
		{linearTicks(0.91, 0.99), []float64{0.9, 0.92, 0.94, 0.96, 0.98, 1}},
		{logTicks(50, 800), []float64{50, 100, 200, 500, 1000}},
		{logTicks(10, 10), []float64{10, 20}},
	} {
		if !slices.EqualFunc(c.got, c.want, func(a, b float64) bool { return short(a) == short(b) }) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}
