package router

import (
	"slices"
	"time"
)

// clockStep is how far the wall clock may jump before key lifetimes are computed anew.
const clockStep = time.Second

// loop runs the engines, and sleeps until there is input or a deadline.
func (r *Router) loop() {
	defer r.release()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for stopping := r.ctx.Done(); ; {
		select {
		case <-r.wake:
		case <-timer.C:
		case <-stopping:
			stopping = nil
			_ = r.change(r.shutDown)
		}
		deadline, finished := r.turn()
		if finished {
			return
		}
		timer.Reset(deadline - r.now())
	}
}

func (r *Router) shutDown() error {
	r.suspend()
	r.closed = true
	for _, in := range r.instances {
		in.engine.Shutdown(r.now())
	}
	r.retiring = append(r.retiring, r.instances...)
	r.setInstances(nil)
	return nil
}

// turn delivers the packets that wait, and then runs each engine.
func (r *Router) turn() (deadline time.Duration, finished bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.now()
	if r.clockStepped() || now >= r.ports.retryAt {
		r.refresh()
	}
	r.ports.deliver(now)
	r.bfd.deliver(now)
	r.modems.deliver()
	deadline = min(r.ports.retryAt, r.stations.deliver(now, r.instances, r.links))
	for _, in := range r.instances {
		deadline = min(deadline, r.run(in))
	}
	for _, in := range r.retiring {
		deadline = min(deadline, r.run(in))
	}
	deadline = min(deadline, r.followRestarts(now))
	if r.stations.stale { // a neighbor has come or gone
		deadline = now
	}
	if r.host != nil && !r.closed {
		r.bfd.follow(r.instances, r.links)
	}
	r.review()
	if r.exporter.followRoutes() {
		deadline = now
	}
	before := len(r.retiring)
	if r.retiring = slices.DeleteFunc(r.retiring, func(in *instance) bool { return in.engine.Stopped() }); len(r.retiring) < before {
		r.refresh()
		deadline = now
	}
	return deadline, r.closed && len(r.retiring) == 0
}

// clockStepped notices that the wall clock has been set, which moves the keys' lifetimes.
func (r *Router) clockStepped() bool {
	t := time.Now()
	epoch := t.Round(0).Add(-t.Sub(r.started))
	if epoch.Sub(r.epoch).Abs() <= clockStep {
		return false
	}
	r.epoch = epoch
	for _, in := range r.instances {
		in.configured = false
	}
	return true
}

// run carries out what an engine asks for, and returns its deadline.
func (r *Router) run(in *instance) time.Duration {
	out := in.engine.Run(r.now())
	deadline := out.Deadline
	if out.AuthBootCount != 0 || out.AuthSequence != 0 {
		r.state.reserve(in.routerID, out.AuthBootCount, out.AuthSequence)
	}
	for i := range out.Packets {
		r.ports.send(in.version, out.Packets[i])
	}
	in.moreRoutes = len(out.Routes) > 0
	if slices.Contains(r.instances, in) {
		r.watchers.publishRoutes(in, out.Routes, r.links)
		in.rib.routesChanged(in, out.Routes)
		r.exporter.routesChanged(in, out.Routes)
		r.report(in, out.Events)
	}
	return deadline
}
