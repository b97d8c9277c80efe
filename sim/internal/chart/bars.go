package chart

import "math"

// Bars is a chart of horizontal bars.
type Bars struct {
	Title string
	// Parts names the pieces of stacked bars.
	Parts []string
	Bars  []Bar
}

// Bar has a value for each part, or a single one with the margin of its whisker. NaN is not drawn.
type Bar struct {
	Name   string
	Values []float64
	Margin float64
}

func (b Bar) total() (sum float64) {
	for _, v := range b.Values {
		sum += v
	}
	return sum
}

// SVG draws the chart.
func (b Bars) SVG() string {
	c := newCanvas(b.Title)
	if len(b.Parts) > 0 {
		c.legend(b.Parts)
	}
	var names, longest float64
	for _, bar := range b.Bars {
		names, longest = max(names, textWidth(bar.Name)), max(longest, orZero(bar.total())+orZero(bar.Margin))
	}
	left := margin + min(names, 0.55*width) + 8
	scale := (width - left - 56) / max(longest, 1e-9)
	for i, bar := range b.Bars {
		c.text(left-8, c.y+14, `text-anchor="end"`, bar.Name)
		if !math.IsNaN(bar.total()) {
			b.draw(c, i, left, scale)
		}
		c.y += rowHeight + 6
	}
	return c.svg()
}

func (b Bars) draw(c *canvas, i int, x, scale float64) {
	bar := b.Bars[i]
	for part, v := range bar.Values {
		if len(b.Parts) == 0 {
			part = i
		}
		c.box(x, c.y+1, v*scale, rowHeight, color(part))
		x += v * scale
	}
	if bar.Margin > 0 {
		c.line(x-min(bar.Margin, bar.total())*scale, c.y+10, x+bar.Margin*scale, c.y+10, "#1f2933")
	}
	c.text(x+orZero(bar.Margin)*scale+5, c.y+14, "", short(bar.total()))
}

func orZero(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return v
}
