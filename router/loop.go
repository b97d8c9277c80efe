package router

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf"
)

// clockStep is how far the wall clock may jump before key lifetimes are computed anew.
const clockStep = time.Second

// loop runs the engines, and sleeps until there is input or a deadline.
func (r *Router) loop() {
	defer r.release()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for stopping := r.stopping; ; {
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
	r.closed = true
	for _, in := range r.instances {
		in.engine.Shutdown(r.now())
	}
	r.instances, r.retiring = nil, append(r.retiring, r.instances...)
	return nil
}

// turn takes one batch of packets from each port, so that none starves another, and then runs each engine.
func (r *Router) turn() (deadline time.Duration, finished bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.now()
	if r.clockStepped() || now >= r.retryAt {
		r.refresh()
	}
	for _, p := range r.ports {
		r.receive(now, p)
	}
	deadline = r.retryAt
	for _, in := range r.instances {
		deadline = min(deadline, r.run(in))
	}
	for _, in := range r.retiring {
		deadline = min(deadline, r.run(in))
	}
	if r.exportTouched() {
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

func (r *Router) receive(now time.Duration, p *port) {
	packets, err := p.take()
	for i := range packets {
		// OSPFv2 instances on one link tell their packets apart by subnet.
		owner := p.owner(packets[i].Src)
		for _, in := range p.users {
			if owner == nil || owner == in {
				in.engine.Receive(now, packets[i])
			}
		}
	}
	if err != nil {
		r.troubles.note(CauseTransport, p.name, err)
		r.closePort(p)
		r.retryAt = min(r.retryAt, now+retryInterval)
	}
}

// run carries out what an engine asks for, and returns its deadline.
func (r *Router) run(in *instance) time.Duration {
	out := in.engine.Run(r.now())
	deadline := out.Deadline
	if out.AuthSequence != 0 {
		r.state.reserve(in.routerID, out.AuthSequence)
	}
	for i := range out.Packets {
		r.send(in, out.Packets[i])
	}
	in.moreRoutes = len(out.Routes) > 0
	if slices.Contains(r.instances, in) {
		r.routesChanged(in, out.Routes)
		r.report(in, out.Events)
	}
	return deadline
}

func (r *Router) send(in *instance, d ospf.Datagram) {
	p := r.ports[portKey{d.Interface, in.version}]
	if p == nil {
		return
	}
	if err := p.conn.Write(d); err != nil {
		r.troubles.note(CauseTransport, p.name, err)
	}
}
