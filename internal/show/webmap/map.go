// Package webmap draws a network as one web page.
package webmap

import (
	_ "embed" // for the page
	"html/template"
	"io"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gospf/gospf/internal/show"
	"github.com/gospf/gospf/ospf/packet"
)

//go:embed map.html
var mapPage string

// linkLength is the length in pixels that the layout aims at.
const linkLength = 110

type point struct{ X, Y int }

// drawing is a graph with a place for each node.
type drawing struct {
	show.Graph
	At    map[string]point
	Size  point
	Areas []packet.AreaID
}

// Middle is where a link's label goes.
func (d drawing) Middle(l show.Link) point {
	return point{(d.At[l.From].X + d.At[l.To].X) / 2, (d.At[l.From].Y + d.At[l.To].Y) / 2}
}

// Color tells the areas apart.
func (d drawing) Color(area packet.AreaID) string {
	colors := []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"}
	return colors[slices.Index(d.Areas, area)%len(colors)]
}

// Write lays out the graphs, and writes the page.
func Write(w io.Writer, graphs []show.Graph) error {
	page, err := template.New("map").Parse(mapPage)
	if err != nil {
		return err
	}
	var drawings []drawing
	for _, g := range graphs {
		drawings = append(drawings, draw(g))
	}
	return page.Execute(w, drawings)
}

func draw(g show.Graph) drawing {
	const margin = 70
	d := drawing{Graph: g, At: map[string]point{}}
	places := layOut(g)
	var left, top float64
	for _, p := range places {
		left, top = min(left, real(p)), min(top, imag(p))
	}
	for i, p := range places {
		at := point{int((real(p)-left)*linkLength) + margin, int((imag(p)-top)*linkLength) + margin}
		d.At[g.Nodes[i].ID], d.Size = at, point{max(d.Size.X, at.X+margin), max(d.Size.Y, at.Y+margin)}
	}
	for _, l := range g.Links {
		d.Areas = append(d.Areas, l.Area)
	}
	slices.Sort(d.Areas)
	d.Areas = slices.Compact(d.Areas)
	return d
}

// layOut places the nodes by the forces of Fruchterman and Reingold, with a weak pull to the center that keeps
// separate parts near. A large graph gets fewer rounds.
func layOut(g show.Graph) []complex128 {
	const work, goldenAngle, gravity = 2e8, 2.39996, 0.02
	n := len(g.Nodes)
	places, index := make([]complex128, n), map[string]int{}
	for i, node := range g.Nodes {
		places[i], index[node.ID] = cmplx.Rect(math.Sqrt(float64(i)), goldenAngle*float64(i)), i
	}
	rounds := min(500, int(work/float64(n*n+1)))
	for round := range rounds {
		forces := make([]complex128, n)
		for i, p := range places {
			forces[i] -= gravity * p
			for j, q := range places[:i] {
				d := p - q
				push := d * complex(1/(real(d)*real(d)+imag(d)*imag(d)+1e-6), 0)
				forces[i], forces[j] = forces[i]+push, forces[j]-push
			}
		}
		for _, l := range g.Links {
			i, j := index[l.From], index[l.To]
			pull := (places[i] - places[j]) * complex(cmplx.Abs(places[i]-places[j]), 0)
			forces[i], forces[j] = forces[i]-pull, forces[j]+pull
		}
		step := math.Sqrt(float64(n)) / 2 * math.Pow(1-float64(round)/float64(rounds), 2)
		for i, f := range forces {
			places[i] += cmplx.Rect(min(cmplx.Abs(f), step), cmplx.Phase(f))
		}
	}
	return places
}
