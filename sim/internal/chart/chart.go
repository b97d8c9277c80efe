// Package chart draws line and bar charts as SVG, for the simulator's report and for the manual.
package chart

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	width     = 440
	margin    = 12
	charWidth = 6.6 // about, at the font's size
	rowHeight = 18
)

// palette stays apart under the common kinds of color blindness.
var palette = []string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#777777"}

func color(i int) string { return palette[i%len(palette)] }

// canvas is filled from the top down.
type canvas struct {
	strings.Builder
	title string
	y     float64 // the bottom of what has been drawn
}

func newCanvas(title string) *canvas {
	c := &canvas{title: title, y: 32}
	c.text(margin, 21, `font-size="14" font-weight="600"`, title)
	return c
}

func (c *canvas) svg() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img" `+
		`font-family="system-ui, sans-serif" font-size="12" fill="#1f2933"><title>%s</title>`+
		`<rect width="100%%" height="100%%" rx="8" fill="#fff"/>`+"\n%s</svg>\n",
		width, int(c.y)+margin, html.EscapeString(c.title), c.String())
}

func (c *canvas) text(x, y float64, attributes, text string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(text))
}

func (c *canvas) line(x1, y1, x2, y2 float64, color string) {
	fmt.Fprintf(c, `<path d="M%.1f %.1fL%.1f %.1f" stroke="%s"/>`+"\n", x1, y1, x2, y2, color)
}

func (c *canvas) box(x, y, w, h float64, color string) {
	fmt.Fprintf(c, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`+"\n", x, y, w, h, color)
}

// legend wraps as text does.
func (c *canvas) legend(names []string) {
	x := float64(margin)
	for i, name := range names {
		span := textWidth(name) + 26
		if x > margin && x+span > width {
			x, c.y = margin, c.y+rowHeight
		}
		c.box(x, c.y+2, 10, 10, color(i))
		c.text(x+14, c.y+11, "", name)
		x += span
	}
	c.y += rowHeight + 4
}

func textWidth(text string) float64 { return charWidth * float64(utf8.RuneCountInString(text)) }

// short writes a number in a few digits.
func short(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1e6:
		return short(v/1e6) + "M"
	case size >= 1e4:
		return short(v/1e3) + "k"
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}
