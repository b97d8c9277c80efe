package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Restart tells a new engine that the host still forwards by the routes of an earlier one (RFC 3623 §2). Until the
// restart ends, the engine originates nothing and puts out no routes. The zero value is an ordinary start.
type Restart struct {
	Period    time.Duration // what is left of the grace period
	Unplanned bool          // the earlier engine ended without [Engine.Suspend]
}

// RestartState says how far a graceful restart has come, in the words of RFC 9129. It is empty if there was none.
type RestartState string

// The states of a graceful restart.
const (
	RestartInProgress      RestartState = "in-progress"
	RestartCompleted       RestartState = "completed"
	RestartTimedOut        RestartState = "timed-out"
	RestartTopologyChanged RestartState = "topology-changed"
)

const (
	restartPoll = 100 * time.Millisecond
	// restartSettle lets the neighbors reach Full too, and keeps the flush of a grace-LSA clear of their MinLSArrival.
	restartSettle = time.Second + arrivalMargin
	// restartRelearn is how much longer we wait for the host to announce again all that it had.
	restartRelearn = 5 * time.Second
)

// restarter takes this router through its own graceful restart.
type restarter struct {
	Restart
	e          *Engine
	timer      timers.Timer
	state      RestartState
	began      time.Duration
	incomplete time.Duration // when an old adjacency was last seen missing
	// synchronized holds the areas in which an exchange has been completed.
	synchronized map[*area]bool
	neighborLost bool
}

// RestartState returns the state of this engine's own graceful restart.
func (e *Engine) RestartState() RestartState { return e.restart.state }

func (r *restarter) init(e *Engine, restart Restart) {
	if restart.Period > 0 {
		*r = restarter{Restart: restart, e: e, state: RestartInProgress, began: e.now, incomplete: e.now, synchronized: map[*area]bool{}}
		r.timer = timers.New(phaseOriginate, r.review)
		e.after(&r.timer, restartPoll)
	}
}

func (r *restarter) active() bool { return r.state == RestartInProgress }

// review is RFC 3623 §2.2. It goes beyond that in not waiting out the grace period for a neighbor that is dead.
func (r *restarter) review() {
	e := r.e
	e.after(&r.timer, restartPoll)
	missing, unheard, contradicted := false, false, r.neighborLost
	for _, a := range e.areas {
		missing = missing || !a.adjacenciesRestored()
		unheard = unheard || !r.synchronized[a] && slices.ContainsFunc(a.ifaces, (*iface).active)
		contradicted = contradicted || a.lostInterface() || r.synchronized[a] && a.contradicted()
	}
	exchanging, waitedEnough := e.exchanging > 0, e.now >= r.began+r.longestSilence()
	switch {
	case e.now >= r.began+r.Period:
		r.end(RestartTimedOut)
	case !exchanging && (contradicted || missing && waitedEnough):
		r.end(RestartTopologyChanged)
	case exchanging || missing || unheard && !waitedEnough:
		r.incomplete = e.now
	case e.now < r.incomplete+restartSettle:
	case e.now >= r.incomplete+restartRelearn || !e.holdsUnwantedLSAs():
		r.end(RestartCompleted)
	}
}

// longestSilence is how long a live neighbor may take to begin an exchange.
func (r *restarter) longestSilence() (longest time.Duration) {
	for i := range r.e.eachIface {
		if i.active() {
			longest = max(longest, i.cfg.Dead+i.cfg.Hello)
		}
	}
	return longest
}

// oldLinks returns the links to routers and transit networks of the pre-restart router-LSA.
func (a *area) oldLinks() []packet.RouterLink {
	var old packet.RouterLSA
	if entry := usable(a.scope.db.Get(a.routerKey())); entry == nil || old.Decode(a.e.version, entry.LSA) != nil {
		return nil
	}
	return slices.DeleteFunc(old.Links, func(l packet.RouterLink) bool { return l.Type == packet.LinkStub })
}

// adjacenciesRestored is step 1: our router-LSA and network-LSAs would list all that the old ones do.
func (a *area) adjacenciesRestored() bool {
	var now packet.RouterLSA
	a.buildRouterLSA(&now)
	for _, old := range a.oldLinks() {
		if !slices.ContainsFunc(now.Links, func(l packet.RouterLink) bool { return l.Type == old.Type && l.ID == old.ID && l.Data == old.Data }) {
			return false
		}
	}
	g := &a.topology.graph
	for _, i := range a.ifaces {
		key, _ := i.transitNetwork()
		network, known := g.Find(key)
		if !known || i.state != InterfaceDR {
			continue
		}
		for _, member := range g.Edges(network) {
			id := g.Vertices[member.To].Key.Router
			if n := i.neighbor(id); id != a.e.id && (n == nil || n.state != overlay.Full) {
				return false
			}
		}
	}
	return true
}

// lostInterface reports whether an old link belongs to an interface that is gone.
func (a *area) lostInterface() bool {
	return slices.ContainsFunc(a.oldLinks(), func(l packet.RouterLink) bool {
		return l.Type != packet.LinkVirtual && !slices.ContainsFunc(a.ifaces, func(i *iface) bool { return i.owns(l) })
	})
}

// contradicted is step 2: our old router-LSA is gone, or a link of ours has no link back.
func (a *area) contradicted() bool {
	g, root := &a.topology.graph, a.topology.root
	oneSided := func(from spf.Index) bool {
		return slices.ContainsFunc(g.Edges(from), func(e spf.Edge) bool { return !g.Linked(e.To, from) })
	}
	for _, e := range g.Edges(root) {
		if g.Vertices[e.To].Key.Network && oneSided(e.To) {
			return true
		}
	}
	return usable(a.scope.db.Get(a.routerKey())) == nil || oneSided(root)
}

// holdsUnwantedLSAs reports whether there are more old LSAs of ours than we would originate now.
func (e *Engine) holdsUnwantedLSAs() bool {
	for s := range e.eachScope {
		surplus := 0
		for key, o := range s.own {
			if held := usable(s.db.Get(key)); held != nil && !held.IsGrace(e.version) {
				surplus++
			}
			if o.body != nil {
				surplus--
			}
		}
		if surplus > 0 {
			return true
		}
	}
	return false
}

// end is RFC 3623 §2.3. The LSAs that were held back go out, and with them the flushes of those no longer wanted.
func (r *restarter) end(why RestartState) {
	if !r.active() {
		return
	}
	e := r.e
	e.timers.Stop(&r.timer, &e.backoff.timer)
	e.runSPF()
	e.externals.lsas.resumeIDs()
	for _, a := range e.areas {
		a.summaries.prefixes.resumeIDs()
		a.nssa.lsas.resumeIDs()
		a.originate()
		a.scope.origin(a.routerKey()).forceNewInstance()
	}
	r.state, r.synchronized = why, nil
	e.sendGraceLSAs(r.Restart, packet.MaxAge)
	e.soon(&e.pending.timer)
}

// resumeRole takes back the role that a neighbor's Hello still gives us (RFC 3623 §2 step 3). It does so for a
// backup too, which would otherwise wait for the dead interval.
func (i *iface) resumeRole(c candidate) {
	switch self := i.identify(i.e.id, i.addr()); {
	case c.dr == self.name:
		i.dr = self
	case c.bdr == self.name && c.claimsDR():
		i.bdr = self
	default:
		return
	}
	i.backupSeen()
	i.e.soon(&i.adjacencies)
}
