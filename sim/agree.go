package sim

import (
	"bytes"
	"maps"

	"github.com/gospf/gospf/ospf/packet"
)

// floodingAge is the LS age, in seconds, up to which a refresh may still be on its way.
const floodingAge = 10

// databasesAgree compares each router with the first of its component. It leaves out what routers may
// rightly differ on: LSAs of link scope, flushed ones, and those of routers that are out of reach.
func (n *network) databasesAgree() bool {
	firsts := map[int32]map[packet.Key]instance{}
	for _, r := range n.routers {
		if r.engine == nil {
			continue
		}
		held := n.instancesHeld(r)
		first, ok := firsts[n.world.component[r.index]]
		if !ok {
			firsts[n.world.component[r.index]] = held
		} else if !maps.EqualFunc(first, held, instance.agrees) {
			return false
		}
	}
	return true
}

type instance struct {
	packet.LSAHeader
	body []byte
}

// agrees reports whether two instances are the same, or one is a refresh of the other that has only just left.
func (a instance) agrees(b instance) bool {
	if a.Seq == b.Seq && a.Checksum != b.Checksum {
		return false
	}
	if a.Seq < b.Seq {
		a, b = b, a
	}
	return bytes.Equal(a.body, b.body) && (a.Seq == b.Seq || a.Seq == b.Seq+1 && a.Age <= floodingAge)
}

func (n *network) instancesHeld(r *router) map[packet.Key]instance {
	held := map[packet.Key]instance{}
	for _, lsa := range r.engine.Database() {
		h := lsa.Header
		if n.world.connected(r.index, indexOfID(h.Adv)) && lsa.Scope != packet.ScopeLink && h.Age < packet.MaxAge {
			held[h.Key] = instance{h, lsa.LSA.Body()}
		}
	}
	return held
}
