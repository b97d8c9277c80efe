package router

import (
	"context"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// CauseUplink is the cause of a gateway's problems with its way out.
const CauseUplink ospf.Cause = "uplink"

// answersToReturn is how many rounds in a row a failed uplink must answer, so that a stray reply draws no traffic.
const answersToReturn = 3

// probe pings through the uplink of an instance's default route. The router's lock guards its state.
type probe struct {
	cfg   config.Probe
	link  int
	stop  context.CancelFunc
	state probeState
}

type probeState uint8

const (
	probeStarting probeState = iota
	probeAnswered
	probeFailed
)

// followUplink keeps an instance's probe on the link that the host's default route leaves by.
func (r *Router) followUplink(in *instance) {
	want, old, link := in.cfg.DefaultRoute.Probe, in.probe, 0
	if want != nil && r.kernelRoutes && !in.retired {
		link, _ = r.exporter.uplink(in)
	}
	if old == nil && link == 0 || old != nil && old.link == link && reflect.DeepEqual(&old.cfg, want) {
		return
	}
	if in.probe = nil; old != nil {
		old.stop()
	}
	if link != 0 {
		p := &probe{cfg: *want, link: link}
		if old != nil && old.link == link {
			p.state = old.state
		}
		in.probe = p
		r.startProbe(in, p)
	}
	if !in.retired {
		r.exporter.exportTo(in, in.defaultRoute())
		signal(r.wake)
	}
}

func (r *Router) startProbe(in *instance, p *probe) {
	ctx, stop := context.WithCancel(r.ctx)
	p.stop = stop
	ipv6, name, state := !in.ipv4, linkName(r.links, p.link), p.state
	report := func(state probeState) {
		_ = r.change(func() error {
			if p.state = state; in.probe == p && !in.retired {
				r.log.Info("uplink probed", zap.String("instance", in.name), zap.String("interface", name), zap.Bool("answers", state == probeAnswered))
				r.exporter.exportTo(in, in.defaultRoute())
			}
			return nil
		})
	}
	r.tasks.Go(func() {
		for ctx.Err() == nil {
			pinger, err := linux.OpenPinger(p.link, ipv6)
			if err == nil {
				ping(ctx, pinger, p.cfg.WithDefaults(), state, report)
				return
			}
			r.troubles.note(CauseUplink, name, err)
			select {
			case <-ctx.Done():
			case <-time.After(retryInterval):
			}
		}
	})
}

// ping sends a round of requests in each interval until ctx ends, and reports each change of state.
func ping(ctx context.Context, pinger *linux.Pinger, cfg config.Probe, state probeState, report func(probeState)) {
	answers := make(chan struct{}, 1)
	var reader sync.WaitGroup
	defer reader.Wait()
	defer pinger.Close()
	reader.Go(func() {
		for from, err := pinger.Await(); err == nil; from, err = pinger.Await() {
			if slices.Contains(cfg.Addrs, from) {
				signal(answers)
			}
		}
	})
	set := func(to probeState) {
		if state != to {
			state = to
			report(to)
		}
	}
	round, silence := time.NewTimer(0), time.NewTimer(cfg.Timeout)
	for inARow, answered := 0, false; ; {
		select {
		case <-ctx.Done():
			return
		case <-round.C:
			if !answered {
				inARow = 0
			}
			answered = false
			for _, to := range cfg.Addrs {
				_ = pinger.Send(to) // one that cannot be sent goes unanswered
			}
			round.Reset(cfg.Interval)
		case <-silence.C:
			set(probeFailed)
		case <-answers:
			if !answered {
				inARow, answered = inARow+1, true
			}
			if silence.Reset(cfg.Timeout); state != probeFailed || inARow >= answersToReturn {
				set(probeAnswered)
			}
		}
	}
}

func linkName(links []Link, index int) string {
	if at := slices.IndexFunc(links, func(l Link) bool { return l.Index == index }); at >= 0 {
		return links[at].Name
	}
	return ""
}

// uplinkProblems says why a probe holds a default route back.
func (r *Router) uplinkProblems() (problems []Problem) {
	for _, in := range r.instances {
		switch p := in.probe; {
		case in.cfg.DefaultRoute.Probe != nil && !r.kernelRoutes:
			problems = append(problems, standing(CauseUplink, in.name, "",
				"no default route is announced: its probe needs Linux's own interfaces and routes"))
		case p != nil && p.state == probeFailed:
			name := linkName(r.links, p.link)
			advice := "check the modem, and that those addresses answer pings"
			if fix := linux.StrictReversePath(name); fix != "" && in.ipv4 {
				advice = fmt.Sprintf("strict reverse-path filtering drops the answers while traffic leaves by another gateway: %s", fix)
			}
			problems = append(problems, standing(CauseUplink, in.name, name,
				"%s gives no answer through %s, so no default route is announced: %s", joinAddrs(p.cfg.Addrs), name, advice))
		}
	}
	return problems
}

func joinAddrs(addrs []netip.Addr) (text string) {
	for i, a := range addrs {
		if i > 0 {
			text += " or "
		}
		text += a.String()
	}
	return text
}
