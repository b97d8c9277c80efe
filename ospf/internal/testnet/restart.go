package testnet

import (
	"errors"
	"time"

	"github.com/gospf/gospf/ospf"
)

// GracePeriod is what a router asks for when it restarts.
const GracePeriod = 120 * time.Second

// StopGracefully ends the engine while the host goes on forwarding. An unplanned stop sends nothing.
func (r *Router) StopGracefully(unplanned bool) {
	n := r.net
	n.t.Helper()
	if !unplanned {
		r.Suspend(n.Now, GracePeriod)
		r.step()
		n.Until(3*time.Second, func() error {
			if !r.Stopped() {
				return errors.New("the engine has not stopped")
			}
			return nil
		})
	}
	r.Engine, r.stopped = nil, true
	r.Config.Restart = ospf.Restart{Period: GracePeriod, Unplanned: unplanned}
	r.Config.Seed++
}

// Resume starts the engine after [Router.StopGracefully].
func (r *Router) Resume() {
	r.stopped = false
	r.configure()
	r.Config.Restart, r.applied.Restart = ospf.Restart{}, ospf.Restart{}
}

// Outage runs for a time, and returns for how much of it some router's loopback could not be reached from another.
func (n *Net) Outage(d time.Duration) (outage time.Duration) {
	const step = 50 * time.Millisecond
	n.Run(0)
	for end := n.Now + d; n.Now < end; {
		if n.advance(n.Now + step); !n.connected() {
			outage += step
		}
	}
	return outage
}

func (n *Net) connected() bool {
	for _, from := range n.Routers {
		for _, to := range n.Routers {
			if from == to || from.crashed || to.crashed {
				continue
			}
			if _, in := from.Trace(to.Prefix().Addr()); in == nil || in.Router != to {
				return false
			}
		}
	}
	return true
}
