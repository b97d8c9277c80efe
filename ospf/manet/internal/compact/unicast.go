package compact

import (
	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/packet"
)

// This file mends a database across a weak link. A repair by multicast takes up to five Hellos that must all arrive,
// which over such a link can take minutes. A unicast has the link layer's retries.

const (
	// weakShare is the share of our frames below which a neighbor gets its repairs by unicast.
	weakShare = 0.6
	// unicastLag is how many instances it must be behind to get one unasked. Less is not worth a packet.
	unicastLag = 4
	// maxUnicast bounds the LSAs that one Hello draws.
	maxUnicast = 16
)

func (f *flooder) mendsByUnicast(n *neighbor) bool {
	_, able := n.Neighbor.(private.Unicaster)
	return able && n.sensed.link.Out() < weakShare && len(f.unicast) < maxUnicast && !f.neighbors.crowded()
}

// addUnicast has sendUnicast send a router's router-LSA, and also its prefixes if the neighbor may be new to it.
func (f *flooder) addUnicast(of packet.RouterID, withPrefixes bool) {
	f.unicast = append(f.unicast, f.db.keyOf(of))
	if withPrefixes && f.db.version == packet.V3 {
		f.unicast = append(f.unicast, prefixesOf(of))
	}
}

// sendUnicast is called once a neighbor's Hello has been read.
func (f *flooder) sendUnicast(n *neighbor) {
	if to, able := n.Neighbor.(private.Unicaster); able && len(f.unicast) > 0 {
		to.Unicast(f.unicast)
		f.unicast = f.unicast[:0]
	}
}
