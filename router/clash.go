package router

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// CauseDuplicateAddress is the cause of two routers that have one address on a link.
const CauseDuplicateAddress ospf.Cause = "duplicate-address"

// firstClashPause is the least time between two changes of the automatic router ID. It doubles with each.
const firstClashPause = 2 * time.Second

// idChanges is what a router remembers of the automatic IDs that it has given up.
type idChanges struct {
	count   int
	notTill time.Duration
}

// automaticClash reports whether another router has the automatic ID. With that ID
// in several VRFs the other may be this router itself, and a new one would not help.
func (r *Router) automaticClash() (clash bool) {
	var first *instance
	for _, in := range r.instances {
		if in.cfg.RouterID != 0 || r.cfg.RouterID != 0 {
			continue
		}
		if first == nil {
			first = in
		} else if in.vrf != first.vrf {
			return false
		}
		clash = clash || in.engine.SharesID()
	}
	return clash
}

// healClash gives up an automatic router ID that another router has too, and restarts the instances that use it.
func (r *Router) healClash() {
	if !r.automaticClash() || r.now() < r.idChanges.notTill {
		return
	}
	const longestShift = 12
	old, changes := r.automatic, &r.idChanges
	changes.notTill = r.now() + firstClashPause<<min(changes.count, longestShift)
	p, err := prepare(r.cfg)
	if err == nil {
		r.automatic = r.otherID(p)
		r.state.succeed(old, r.automatic)
		err = r.adopt(p)
	}
	if err != nil {
		r.automatic = old
		r.troubles.note(ospf.CauseDuplicateID, "", fmt.Errorf("cannot give up the router ID %s: %w", old, err))
		return
	}
	changes.count++
	r.state.markAutomatic(r.automatic, hardwareOf(r.links))
	r.state.unmarkAutomatic(old)
	r.log.Warn("another router has our automatic router ID, so we take a new one", zap.Stringer("was", old), zap.Stringer("router-id", r.automatic))
	signal(r.wake)
}

// otherID is an address of one of OSPF's links, which must differ from the neighbors'. After a
// second clash it is random, since a cloned host may share all its addresses.
func (r *Router) otherID(p plan) packet.RouterID {
	for _, id := range candidateIDs(spokenLinks(r.links, p.instances), p.instances) {
		if id != r.automatic && r.idChanges.count == 0 {
			return id
		}
	}
	return packet.RouterID(rand.Uint32() | 1)
}

// radioAddress returns the IPv4 address of a MANET interface. It is invalid for any other.
func radioAddress(i ospf.Interface) netip.Addr {
	for _, a := range i.Addrs {
		if i.Network == ospf.MANET && a.Prefix.Addr().Is4() {
			return a.Prefix.Addr()
		}
	}
	return netip.Addr{}
}

// addressClashes finds the routers that announce one of our radios' addresses, and the neighbors that share one.
func (r *Router) addressClashes() (problems []Problem) {
	for _, in := range r.instances {
		for _, i := range in.running {
			addr := radioAddress(i)
			if !addr.IsValid() || !in.ipv4 {
				continue
			}
			for _, other := range in.engine.Claimants(addr) {
				p := standing(CauseDuplicateAddress, in.name, i.Name,
					"router %s has our radio's address %s too, so one of the two cannot be reached: give each radio its own", other, addr)
				p.Router, p.Addr = other, addr
				problems = append(problems, p)
			}
		}
		type place struct {
			iface string
			addr  netip.Addr
		}
		seen := map[place]packet.RouterID{}
		for _, n := range slices.DeleteFunc(in.engine.Neighbors(), func(n ospf.NeighborStatus) bool { return n.State < overlay.Init }) {
			at := place{n.Interface, n.Addr}
			if other, taken := seen[at]; taken && other != n.RouterID {
				p := standing(CauseDuplicateAddress, in.name, n.Interface,
					"routers %s and %s both send from %s, so one of the two cannot be reached: give each its own address", other, n.RouterID, n.Addr)
				p.Router, p.Addr = n.RouterID, n.Addr
				problems = append(problems, p)
			}
			seen[at] = n.RouterID
		}
	}
	return problems
}
