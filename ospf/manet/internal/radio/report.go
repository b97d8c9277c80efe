package radio

import (
	"strconv"
	"strings"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Report implements [overlay.Reporter].
func (r *Router) Report() (report overlay.Report) {
	for _, i := range r.Ifaces {
		everyone := i.Flooding.Relays == nil && i.TakeOver == nil
		link := overlay.LinkReport{
			Name:     i.Link.Name(),
			Relays:   i.IDs(func(p *Peer) bool { return p.TwoWay() && (p.Relay || everyone) }),
			RelayFor: i.IDs(func(p *Peer) bool { return p.TwoWay() && (p.RelayFor || p.incompatible || everyone) }),
		}
		for _, describe := range i.Describers {
			link.Facts = append(link.Facts, describe()...)
		}
		full := i.IDs(func(p *Peer) bool { return p.State == overlay.Full })
		link.Facts = append(link.Facts, overlay.Fact{Name: "adjacencies", Value: strconv.Itoa(len(full))})
		report.Links = append(report.Links, link)
	}
	return report
}

// IDs returns the IDs of the peers that pass a test. It is never nil.
func (i *Iface) IDs(pass func(*Peer) bool) []packet.RouterID {
	ids := []packet.RouterID{}
	for _, p := range i.Peers {
		if pass(p) {
			ids = append(ids, p.ID)
		}
	}
	return ids
}

// ListFact returns a fact that lists routers.
func ListFact(name string, ids []packet.RouterID) overlay.Fact {
	if len(ids) == 0 {
		return overlay.Fact{Name: name, Value: "none"}
	}
	words := make([]string, len(ids))
	for i, id := range ids {
		words[i] = id.String()
	}
	return overlay.Fact{Name: name, Value: strings.Join(words, " ")}
}
