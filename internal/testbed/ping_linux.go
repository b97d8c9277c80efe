package testbed

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gospf/gospf/internal/testbed/peer"
)

// PingPatience is long enough for a round of pings on a loaded machine.
const PingPatience = 2 * time.Second

const pingsAtOnce = 128

// Ping is an echo between the loopback addresses of two routers.
type Ping struct {
	From, To *Router
	Protocol peer.Protocol
	Time     time.Duration
	Err      error
}

// PingAll pings each running router from each other one, for each protocol.
func (n *Network) PingAll(ctx context.Context, timeout time.Duration) []Ping {
	var pings []Ping
	running := n.Running()
	for _, p := range n.Protocols {
		for _, from := range running {
			for _, to := range running {
				if from != to {
					pings = append(pings, Ping{From: from, To: to, Protocol: p})
				}
			}
		}
	}
	var group errgroup.Group
	group.SetLimit(pingsAtOnce)
	for i := range pings {
		if pings[i].Err = ctx.Err(); pings[i].Err == nil {
			group.Go(func() error { return pings[i].Send(timeout) })
		}
	}
	_ = group.Wait() // Each ping keeps its own error.
	return pings
}

// Send makes the ping, records its result, and returns its error.
func (p *Ping) Send(timeout time.Duration) error {
	p.Time, p.Err = p.From.Ping(p.From.Loopback(p.Protocol), p.To.Loopback(p.Protocol), timeout)
	return p.Err
}

// Connected returns an error unless all running routers can ping each other.
func (n *Network) Connected() error {
	var errs []error
	for _, p := range n.PingAll(context.Background(), PingPatience) {
		errs = append(errs, p.Err)
	}
	return errors.Join(errs...)
}
