package show

import (
	"fmt"
	"io"

	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// networkGraph is NetJSON's NetworkGraph, which the maps of community meshes read.
type networkGraph struct {
	Type     string          `json:"type"`
	Protocol string          `json:"protocol"`
	Version  string          `json:"version"`
	Metric   string          `json:"metric"`
	RouterID packet.RouterID `json:"router_id"`
	Label    string          `json:"label"`
	Nodes    []netJSONNode   `json:"nodes"`
	Links    []netJSONLink   `json:"links"`
}

type netJSONNode struct {
	ID         string `json:"id"`
	Properties struct {
		Network bool `json:"network"`
	} `json:"properties"`
}

type netJSONLink struct {
	Source     string `json:"source"`
	Target     string `json:"target"`
	Cost       uint16 `json:"cost"`
	Properties struct {
		Area packet.AreaID `json:"area"`
	} `json:"properties"`
}

// writeNetJSON gives each advertised direction its own link, since the two may differ in cost.
func writeNetJSON(w io.Writer, in router.Instance, g Graph) error {
	out := networkGraph{
		Type: "NetworkGraph", Protocol: "OSPF", Version: fmt.Sprint(uint8(in.Version)), Metric: "cost",
		RouterID: in.RouterID, Label: in.Name, Nodes: []netJSONNode{}, Links: []netJSONLink{},
	}
	for _, n := range g.Nodes {
		node := netJSONNode{ID: n.ID}
		node.Properties.Network = n.Network
		out.Nodes = append(out.Nodes, node)
	}
	for _, l := range g.Links {
		link := netJSONLink{Source: l.From, Target: l.To}
		link.Properties.Area = l.Area
		for _, link.Cost = range l.Costs {
			out.Links = append(out.Links, link)
			link.Source, link.Target = link.Target, link.Source
		}
	}
	return writeJSON(w, out)
}
