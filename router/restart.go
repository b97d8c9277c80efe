package router

import (
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/internal/linkwatch/bfd"
	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// CauseRestart is that of a graceful restart that cannot work as configured.
const CauseRestart ospf.Cause = "graceful-restart"

// staleDelay keeps the old routes a little longer after a restart that was cut short, since new ones
// wait for the neighbors' LSAs to list us again.
const staleDelay = 2 * time.Second

// restartRecord is what the state file holds for a graceful restart. The LSAs come back from the neighbors.
type restartRecord struct {
	// Host is where the routes were left. After a reboot, or in another network namespace, there are none.
	Host string `json:"host"`
	// Running names the instances that are to resume if the process ends without a word.
	Running []string `json:"running,omitempty"`
	// Suspended has the end of each suspended instance's grace period.
	Suspended map[string]time.Time `json:"suspended,omitempty"`
	BFD       []bfd.Paused         `json:"bfd-sessions,omitempty"`
}

// handover is a router's part in the graceful restarts that began it and that may end it.
type handover struct {
	// resuming holds the instances whose old routes are still in the FIB, each with the time to remove
	// the stale ones. That is Never while the restart is in progress.
	resuming  map[*instance]time.Duration
	asked     bool // to suspend
	suspended instances
	began     time.Time // when they were suspended
}

// Suspend is [Router.Close] for a graceful restart. Instances with [config.GracefulRestart] leave their routes in
// the kernel and ask their neighbors to go on using them, until a router with the same [Options.StateDir] resumes.
// Other instances stop as usual.
func (r *Router) Suspend() error {
	_ = r.change(func() error { r.handover.asked = true; return nil }) // one that is stopping goes on with that
	return r.Close()
}

// restartObstacle says why this router cannot restart gracefully, if it cannot.
func (r *Router) restartObstacle() string {
	switch {
	case r.state.path == "":
		return "there is no state folder to note the restart in"
	case r.rib.fib != nil && !r.useKernel:
		return `only fib = "kernel" keeps the routes while the daemon is away`
	}
	return ""
}

// gracePeriod is 0 for an instance that does not restart gracefully.
func (r *Router) gracePeriod(s *settings) time.Duration {
	if r.restartObstacle() != "" {
		return 0
	}
	return s.cfg.GracefulRestart.Period()
}

func (r *Router) restartProblems() (problems []Problem) {
	for _, in := range r.instances {
		if why := r.restartObstacle(); why != "" && in.cfg.GracefulRestart.Period() > 0 {
			problems = append(problems, standing(CauseRestart, in.name, "", "graceful-restart has no effect: %s", why))
		}
	}
	return problems
}

// inheritance tells whether an instance of the first configuration resumes a restart, and takes up its BFD sessions.
func (r *Router) inheritance(s *settings) (restart ospf.Restart) {
	period, record := r.gracePeriod(s), r.state.file(s.routerID).Restart
	if r.cfg != nil || period == 0 || record == nil || record.Host != linux.HostIdentity() {
		return restart
	}
	if until, planned := record.Suspended[s.name]; planned {
		restart.Period = max(min(time.Until(until), period), 0)
	} else if slices.Contains(record.Running, s.name) && !isFalse(s.cfg.GracefulRestart.Unplanned) {
		restart = ospf.Restart{Period: period, Unplanned: true}
	}
	if restart.Period > 0 {
		r.log.Info("resuming a graceful restart", zap.String("instance", s.name), zap.Bool("planned", !restart.Unplanned))
	}
	if restart.Period > 0 && s.usesBFD() && r.host != nil {
		r.bfd.resumed = append(r.bfd.resumed, record.BFD...)
		r.bfd.monitor.Resume(record.BFD)
	}
	return restart
}

// inherits reports whether an instance of a VRF still forwards by the last process's routes.
func (h *handover) inherits(vrf string, families ...bool) bool {
	for in := range h.resuming {
		if in.vrf == vrf && slices.Contains(families, in.ipv4) {
			return true
		}
	}
	return false
}

// followRestarts removes the stale routes once a restart has ended (RFC 3623 §2.3), and returns when to be called again.
func (r *Router) followRestarts(now time.Duration) time.Duration {
	h, deadline := &r.handover, ospf.Never
	if len(h.resuming) == 0 || r.closed {
		return deadline
	}
	for in, staleAt := range h.resuming {
		state := in.engine.RestartState()
		if state == ospf.RestartInProgress {
			continue
		}
		if staleAt == ospf.Never {
			r.log.Info("graceful restart ended", zap.String("instance", in.name), zap.String("reason", string(state)))
			if staleAt = now; state == ospf.RestartTopologyChanged {
				staleAt += staleDelay
			}
		}
		h.resuming[in], deadline = staleAt, min(deadline, staleAt)
		if now >= staleAt && !in.moreRoutes {
			delete(h.resuming, in)
		}
	}
	for _, b := range r.ribs {
		for _, ipv4 := range []bool{true, false} {
			if b.kernel != nil && !h.inherits(b.vrf, ipv4) {
				b.kernel.RemoveStale(!ipv4)
			}
		}
	}
	if len(h.resuming) == 0 {
		r.bfd.resumed, r.bfd.stale = nil, true
	}
	return deadline
}

// suspend begins the graceful restart of the instances that can have one, if it was asked for.
func (r *Router) suspend() {
	h, all := &r.handover, r.instances
	if !h.asked {
		return
	}
	withdrawn := map[*rib][]netip.Prefix{}
	for _, in := range all {
		if r.gracePeriod(&in.settings) == 0 {
			withdrawn[in.rib] = append(withdrawn[in.rib], r.installedBy(in)...)
			continue
		}
		for in.moreRoutes {
			r.run(in)
		}
		r.log.Info("suspending for a graceful restart", zap.String("instance", in.name))
		in.engine.Suspend(r.now(), r.gracePeriod(&in.settings))
		h.suspended, h.began = append(h.suspended, in), time.Now()
	}
	if len(h.suspended) == 0 {
		return
	}
	r.setInstances(h.suspended)
	for b, prefixes := range withdrawn {
		b.reinstall(prefixes)
	}
	r.setInstances(all)
	if r.host != nil {
		r.host.redirects = nil // the radios go on relaying, so redirects stay off
	}
}

// handOver pauses the BFD sessions of the suspended instances, and notes the restart for the next process.
// Without any, it notes that there is nothing to resume.
func (r *Router) handOver() {
	h := &r.handover
	var longest time.Duration
	records := map[packet.RouterID]*restartRecord{}
	for _, in := range h.suspended {
		if records[in.routerID] == nil {
			records[in.routerID] = &restartRecord{Host: linux.HostIdentity(), Suspended: map[string]time.Time{}}
		}
		period := in.cfg.GracefulRestart.Period()
		records[in.routerID].Suspended[in.name], longest = h.began.Add(period), max(longest, period)
	}
	if len(records) > 0 {
		paused := r.bfd.pause(h.suspended, longest)
		for _, record := range records {
			record.BFD = paused
		}
	}
	if r.cfg != nil { // a start that failed leaves the restart to the next
		r.state.noteRestarts(records)
	}
}

// noteRunning prepares for a crash.
func (r *Router) noteRunning() {
	records := map[packet.RouterID]*restartRecord{}
	for _, in := range r.instances {
		if r.gracePeriod(&in.settings) == 0 || isFalse(in.cfg.GracefulRestart.Unplanned) {
			continue
		}
		if records[in.routerID] == nil {
			records[in.routerID] = &restartRecord{Host: linux.HostIdentity()}
		}
		records[in.routerID].Running = append(records[in.routerID].Running, in.name)
	}
	r.state.noteRestarts(records)
}

// noteRestarts gives each of this router's files its record, or none.
func (d *stateDir) noteRestarts(records map[packet.RouterID]*restartRecord) {
	for _, id := range slices.Collect(maps.Keys(d.files)) {
		if f := d.files[id]; !reflect.DeepEqual(f.Restart, records[id]) {
			f.Restart = records[id]
			d.save(id)
		}
	}
}

// closeFIB leaves the routes in place if they are a suspended instance's, and otherwise removes them.
func (r *Router) closeFIB(b *rib) error {
	if b.kernel != nil && slices.ContainsFunc(r.handover.suspended, func(in *instance) bool { return in.rib == b }) {
		return b.kernel.Leave()
	}
	if b.fib == nil {
		return nil
	}
	return b.fib.Close()
}
