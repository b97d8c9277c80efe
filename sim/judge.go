package sim

// fate is what becomes of a packet that follows the routes.
type fate uint8

const (
	unjudged fate = iota
	arrives
	circles
	noRoute
	deadLink
	fates
)

// verdict sums the fates of connected pairs.
type verdict struct {
	pairs int
	fates [fates]int
	// These are sums over the pairs that arrive.
	hops, fewest  int
	power, chance float64
}

func (v *verdict) share(f fate) float64 { return ratio(v.fates[f], v.pairs) }

// judge follows the routers' tables over the true links.
type judge struct {
	world   *world
	routers []*router
	paths   []path // to the destination at hand
}

type path struct {
	fate          fate
	hops          int
	power, chance float64
}

func newJudge(w *world, routers []*router) *judge {
	return &judge{world: w, routers: routers, paths: make([]path, len(routers))}
}

// addTo adds every connected pair to a verdict.
func (j *judge) addTo(v *verdict) {
	for dst := range j.routers {
		clear(j.paths)
		j.paths[dst] = path{fate: arrives, chance: 1}
		for src, fewest := range j.world.hopsTo(dst) {
			if src == dst || !j.world.connected(src, dst) {
				continue
			}
			p := j.follow(src, dst)
			v.pairs++
			v.fates[p.fate]++
			if p.fate == arrives {
				v.hops, v.fewest, v.power = v.hops+p.hops, v.fewest+int(fewest), v.power+p.power
				v.chance += p.chance
			}
		}
	}
}

func (j *judge) follow(at, dst int) path {
	p := &j.paths[at]
	if p.fate != unjudged {
		return *p
	}
	switch h := j.routers[at].routes[dst]; {
	case h.number == 0:
		p.fate = noRoute
	case !j.world.carries(at, h):
		p.fate = deadLink
	default:
		p.fate = circles // what the route finds if it comes back here
		next := int(h.number - 1)
		*p = j.follow(next, dst)
		p.hops++
		if !h.wired {
			p.power += j.world.power(at, next)
			p.chance *= j.world.unicastChance(at, next)
		}
	}
	return *p
}
