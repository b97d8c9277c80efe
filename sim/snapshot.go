package sim

import "github.com/gospf/gospf/ospf/overlay"

func (n *network) snapshot() *Snapshot {
	var v verdict
	n.judge.addTo(&v)
	s := &Snapshot{At: n.now, Control: kbps(int64(n.meter.stepBytes), n.Step), Delivery: v.share(arrives)}
	for _, r := range n.routers {
		s.Routers = append(s.Routers, n.stateOf(r))
	}
	return s
}

func (n *network) stateOf(r *router) RouterState {
	at := n.world.places[r.index]
	s := RouterState{X: at.X, Y: at.Y, Down: r.engine == nil, NextHop: make([]int, len(r.routes))}
	for _, p := range r.ports {
		s.Wired = append(s.Wired, p.peer+1)
	}
	if s.Down {
		return s
	}
	for _, hearer := range n.world.heardBy(r.index) {
		s.HeardBy = append(s.HeardBy, int(hearer)+1)
	}
	for _, neighbor := range r.engine.Neighbors() {
		number := indexOfID(neighbor.RouterID) + 1
		if neighbor.State == overlay.Full {
			s.Adjacent = append(s.Adjacent, number)
		}
		if neighbor.Advertised {
			s.Advertised = append(s.Advertised, number)
		}
	}
	for _, id := range n.relaysOf(r) {
		s.Relays = append(s.Relays, indexOfID(id)+1)
	}
	for dst, h := range r.routes {
		s.NextHop[dst] = int(h.number)
	}
	return s
}
