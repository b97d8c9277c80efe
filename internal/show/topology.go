package show

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// Graph is the routers and transit networks that an instance knows.
type Graph struct {
	Instance string `json:"instance"`
	Nodes    []node `json:"nodes"`
	Links    []Link `json:"links"`
}

type node struct {
	ID      string `json:"id"`
	Network bool   `json:"network,omitempty"`
	Self    bool   `json:"self,omitempty"`
}

// Link joins two nodes. Costs holds that from From and, if To advertises it too, that back.
type Link struct {
	From  string        `json:"from"`
	To    string        `json:"to"`
	Area  packet.AreaID `json:"area"`
	Costs []uint16      `json:"metrics"`
	// OneSided marks a link between routers that only From advertises.
	OneSided bool `json:"one-sided,omitempty"`
	// Quality holds the shares of frames that arrive from From and from To. A router knows those of its own radio links.
	Quality []float64 `json:"quality,omitempty"`
}

// Label gives the cost, or both if they differ, and then the quality.
func (l Link) Label() string {
	label := strings.ReplaceAll(strings.Trim(fmt.Sprint(slices.Compact(slices.Clone(l.Costs))), "[]"), " ", "/")
	if l.Quality != nil {
		label += fmt.Sprintf(" (%s/%s)", share(l.Quality[0]), share(l.Quality[1]))
	}
	return label
}

// addQuality adds what a router has measured of its links.
func (g *Graph) addQuality(self packet.RouterID, neighbors []router.Neighbor) {
	for _, n := range neighbors {
		if n.Instance != g.Instance || n.QualityIn == 0 {
			continue
		}
		for i := range g.Links {
			switch l := &g.Links[i]; [2]string{l.From, l.To} {
			case [2]string{self.String(), n.RouterID.String()}:
				l.Quality = []float64{n.QualityOut, n.QualityIn}
			case [2]string{n.RouterID.String(), self.String()}:
				l.Quality = []float64{n.QualityIn, n.QualityOut}
			}
		}
	}
}

// Topology draws the network from the router-LSAs, as DOT, HTML, JSON or NetJSON.
func Topology(ctx context.Context, c *control.Client, o Options, w io.Writer) error {
	status, err := instances(ctx, c, o)
	if err != nil {
		return err
	}
	o.Type = packet.KindRouter.String()
	lsas, err := database.items(ctx, c, o)
	if err != nil {
		return err
	}
	neighbors, err := c.Neighbors(ctx)
	if err != nil {
		return err
	}
	var graphs []Graph
	for _, in := range status.Instances {
		g := newGraph(in, lsas)
		g.addQuality(in.RouterID, neighbors)
		graphs = append(graphs, g)
	}
	switch {
	case o.JSON:
		return writeJSON(w, map[string][]Graph{"topology": graphs})
	case o.HTML:
		return o.Rich.Page(w, graphs)
	case o.NetJSON && len(graphs) == 0:
		return errors.New("the daemon is stopping")
	case o.NetJSON:
		return writeNetJSON(w, status.Instances[0], graphs[0])
	}
	return writeDOT(w, graphs)
}

func newGraph(in router.Instance, routerLSAs []router.LSA) Graph {
	type ends struct {
		from, to string
		area     packet.AreaID
	}
	nodes, costs := map[string]node{}, map[ends]uint16{}
	for _, l := range routerLSAs {
		var body packet.RouterLSA
		if l.Instance != in.Name || l.Header.Age&^packet.DoNotAge >= packet.MaxAge || body.Decode(l.Version, l.LSA) != nil {
			continue
		}
		from := node{ID: l.Header.Adv.String()}
		nodes[from.ID] = from
		for _, k := range body.Links {
			if k.Type == packet.LinkStub {
				continue
			}
			to := farEnd(l.Version, k)
			nodes[to.ID] = to
			if old, ok := costs[ends{from.ID, to.ID, l.Area}]; !ok || k.Metric < old {
				costs[ends{from.ID, to.ID, l.Area}] = k.Metric
			}
		}
	}
	g := Graph{Instance: in.Name, Nodes: []node{}, Links: []Link{}}
	for _, id := range slices.Sorted(maps.Keys(nodes)) {
		g.Nodes = append(g.Nodes, node{id, nodes[id].Network, id == in.RouterID.String()})
	}
	for e, cost := range costs {
		if back, both := costs[ends{e.to, e.from, e.area}]; !both {
			g.Links = append(g.Links, Link{From: e.from, To: e.to, Area: e.area, Costs: []uint16{cost}, OneSided: !nodes[e.to].Network})
		} else if e.from < e.to {
			g.Links = append(g.Links, Link{From: e.from, To: e.to, Area: e.area, Costs: []uint16{cost, back}})
		}
	}
	sort.Slice(g.Links, func(i, j int) bool {
		a, b := &g.Links[i], &g.Links[j]
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Area, b.Area)) < 0
	})
	return g
}

// farEnd names a network after its designated router: by address on OSPFv2, by router and interface ID on OSPFv3.
func farEnd(v packet.Version, k packet.RouterLink) node {
	switch {
	case k.Type != packet.LinkTransit:
		return node{ID: k.ID.String()}
	case v == packet.V2:
		return node{ID: "net " + k.ID.String(), Network: true}
	}
	return node{ID: fmt.Sprintf("net %s#%d", k.ID, k.NeighborInterface), Network: true}
}

func writeDOT(w io.Writer, graphs []Graph) error {
	var b strings.Builder
	b.WriteString("graph ospf {\n")
	for i, g := range graphs {
		fmt.Fprintf(&b, "  subgraph cluster_%d {\n    label=%q\n", i, g.Instance)
		for _, n := range g.Nodes {
			style := ""
			if n.Network {
				style = " shape=box"
			} else if n.Self {
				style = " style=filled"
			}
			fmt.Fprintf(&b, "    \"%d/%s\" [label=%[2]q%s]\n", i, n.ID, style)
		}
		for _, l := range g.Links {
			style := ""
			if l.OneSided {
				style = " style=dashed dir=forward"
			}
			fmt.Fprintf(&b, "    \"%d/%s\" -- \"%[1]d/%[3]s\" [label=%q tooltip=\"area %s\"%s]\n", i, l.From, l.To, l.Label(), l.Area, style)
		}
		b.WriteString("  }\n")
	}
	_, err := fmt.Fprintln(w, b.String()+"}")
	return err
}
