package routers

import (
	"fmt"
	"syscall"
	"time"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/bird"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
)

// graceFlooding is how long FRR and BIRD are given to flood their grace-LSAs, which they do after they have answered.
const graceFlooding = 4 * time.Second

// restartable is a router that is replaced when it restarts gracefully.
type restartable struct {
	target.Router
	restart func() (target.Router, error)
	earlier string // the log before the restart
}

func (r *restartable) RestartGracefully() error {
	next, err := r.restart()
	if err == nil && next != r.Router {
		r.Router, r.earlier = next, r.Log()
	}
	return err
}

func (r *restartable) Log() string { return r.earlier + r.Router.Log() }

func startGospf(ns *netns.Namespace, c peer.Config) (target.Router, error) {
	r, err := gospfd.Start(ns, c)
	if err != nil {
		return nil, err
	}
	return &restartable{Router: r, restart: func() (target.Router, error) {
		if err := r.Signal(syscall.SIGUSR2); err != nil {
			return nil, err
		}
		watchdog := time.AfterFunc(time.Minute, r.Kill)
		defer watchdog.Stop()
		if err := r.Wait(); err != nil {
			return nil, fmt.Errorf("after SIGUSR2: %w\n%s", err, r.Log())
		}
		return gospfd.Start(ns, c)
	}}, nil
}

func startBIRD(ns *netns.Namespace, c peer.Config) (target.Router, error) {
	r, err := bird.Start(ns, c)
	if err != nil {
		return nil, err
	}
	return &restartable{Router: r, restart: func() (target.Router, error) {
		_, _ = r.Ask("graceful restart") // BIRD may exit before it answers.
		time.Sleep(graceFlooding)
		r.Kill()
		return bird.Start(ns, c, "-R")
	}}, nil
}

// startFRR restarts only the OSPF daemon, since zebra keeps its routes meanwhile.
func startFRR(ns *netns.Namespace, c peer.Config) (target.Router, error) {
	files, err := frr.Config(c)
	if err != nil {
		return nil, err
	}
	r, err := frr.StartDaemons(ns, files)
	if err != nil {
		return nil, err
	}
	daemon, words := "ospfd", "ip ospf"
	if c.Instances[0].Protocol != peer.V2 {
		daemon, words = "ospf6d", "ipv6 ospf"
	}
	return &restartable{Router: r, restart: func() (target.Router, error) {
		if _, err := r.Ask(daemon, "graceful-restart prepare "+words); err != nil {
			return nil, err
		}
		time.Sleep(graceFlooding)
		return r, r.StartDaemon(daemon, files[daemon])
	}}, nil
}
