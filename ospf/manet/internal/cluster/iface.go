package cluster

import (
	"slices"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Roles says which decisions of an interface the clusters take.
type Roles struct {
	Flooding, Adjacency bool
}

// Use has an interface form clusters.
func Use(on *radio.Iface, roles Roles) {
	i := &iface{Iface: on, roles: roles}
	on.HelloParts = append(on.HelloParts, i)
	on.Describers = append(on.Describers, i.describe)
	if roles.Flooding {
		on.Flooding.Relays = i.relays
		on.Flooding.Rules.NoSendBack = true
	}
	if roles.Adjacency {
		on.Adjacency.Wants = i.onBackbone
	}
}

type iface struct {
	*radio.Iface
	roles   Roles
	own     announcement
	heard   radio.Table[announcement]
	gateway bool // a neighbor has chosen us

	view []Neighbor
	tlv  []byte
}

// listenFor is the number of Hello intervals that a new router listens for a head before it may become one.
// The paper's 20 assume Hellos far more frequent than OSPF's.
const listenFor = 2

// Size implements [radio.HelloPart].
func (i *iface) Size() (fixed, each int) {
	return radio.PrivateOverhead + fixedLen + maxClusters*gatewayLen, nearbyLen
}

// ReadHello implements [radio.HelloPart].
func (i *iface) ReadHello(p *radio.Peer, h *overlay.IncomingHello) {
	if b, ok := private.Find(h.TLVs, radio.KindCluster); ok && i.heard.Of(p).parse(b) && h.ListsUs {
		i.gateway = i.gateway || i.choseUs(p)
	}
}

// WriteHello takes this router's place in the clusters, and announces it.
func (i *iface) WriteHello(h *overlay.OutgoingHello) {
	i.view = i.view[:0]
	for _, p := range i.Peers {
		if a := i.heard.Of(p); p.TwoWay() && !p.Incompatible() {
			i.view = append(i.view, Neighbor{ID: p.ID, Cost: p.Cost(), Head: a.head, Nearby: a.nearby})
		}
	}
	self := i.Router.RouterID()
	head := Head(self, i.own.head, i.view)
	if head != self || i.Router.Now()-i.Started >= listenFor*i.Link.Settings().Hello {
		i.own.head = head
	}
	i.own.nearby = i.own.nearby[:0]
	if i.own.head == self {
		i.own.gateways = Gateways(self, i.view, i.own.gateways)
	} else {
		i.own.nearby = appendNearby(i.own.nearby, i.view)
		i.own.gateways = i.nextSteps()
	}
	i.own.gateways = i.own.gateways[:min(len(i.own.gateways), maxClusters)]
	i.noteRoles()
	i.tlv = i.own.append(private.Append(i.tlv[:0], radio.KindCluster))
	h.TLVs = append(h.TLVs, packet.TLV{Type: private.Type, Value: i.tlv})
}

// nextSteps returns where we carry updates to, for each cluster that a head has made us its gateway to.
func (i *iface) nextSteps() (steps []Gateway) {
	self := i.Router.RouterID()
	for _, n := range i.view {
		if n.Head != n.ID {
			continue
		}
		for _, g := range i.heard.Of(i.Peer(n.ID)).gateways {
			if g.ID != self {
				continue
			}
			if step := stepToward(g.Toward, i.view, i.own.gateways); step != nil {
				steps = append(steps, Gateway{step.ID, g.Toward})
			}
		}
	}
	return steps
}

// noteRoles finds whether we are a gateway. A router that runs another overlay is a cluster of its own.
func (i *iface) noteRoles() {
	i.gateway = slices.ContainsFunc(i.Peers, func(p *radio.Peer) bool { return p.TwoWay() && (p.Incompatible() || i.choseUs(p)) })
	if !i.roles.Flooding {
		return
	}
	for _, p := range i.Peers {
		p.Relay = p.ID == i.own.head || i.chose(p)
		p.RelayFor = i.relaying()
	}
}

func (i *iface) chose(p *radio.Peer) bool { return names(i.own.gateways, p.ID) }

func (i *iface) choseUs(p *radio.Peer) bool {
	return names(i.heard.Of(p).gateways, i.Router.RouterID())
}

func names(gateways []Gateway, id packet.RouterID) bool {
	return slices.ContainsFunc(gateways, func(g Gateway) bool { return g.ID == id })
}

// relaying is true of heads and gateways, and of a router that has no cluster yet.
func (i *iface) relaying() bool {
	return i.gateway || i.own.head == 0 || i.own.head == i.Router.RouterID()
}

// relays follows §4.3 of the paper. A router with two radios joins the clusters of one to those of the other.
func (i *iface) relays(_ *radio.Peer, out *radio.Iface, _ *overlay.Flood) overlay.Relay {
	return overlay.Relay{Send: out != i.Iface || i.relaying()}
}

// onBackbone is true, at both its ends, of a link from a member to its head or along a path between heads.
func (i *iface) onBackbone(p *radio.Peer) bool {
	return p.ID == i.own.head || i.heard.Of(p).head == i.Router.RouterID() || i.chose(p) || i.choseUs(p)
}

func (i *iface) describe() []overlay.Fact {
	role := "member"
	switch {
	case i.own.head == 0:
		return []overlay.Fact{{Name: "cluster-role", Value: "undecided"}}
	case i.own.head == i.Router.RouterID():
		role = "head"
	case i.gateway:
		role = "gateway"
	}
	return []overlay.Fact{{Name: "cluster-role", Value: role}, {Name: "cluster-head", Value: i.own.head.String()}}
}
