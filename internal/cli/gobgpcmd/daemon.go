package gobgpcmd

import (
	"context"
	"iter"
	"net/netip"
	"sync"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

// daemon makes a gobgp.Router of a running gospfd. It announces through a session, so gospfd withdraws
// our routes even if we are killed.
type daemon struct {
	ctx    context.Context
	client *control.Client

	mu      sync.Mutex
	session *control.Session
}

// open returns the session, and starts one if there is none.
func (d *daemon) open() (s *control.Session, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.session == nil {
		d.session, err = d.client.OpenSession(d.ctx)
	}
	return d.session, err
}

func (d *daemon) Announce(routes ...ospf.External) error {
	s, err := d.open()
	if err != nil {
		return err
	}
	return s.Announce(routes...)
}

// Withdraw has nothing to do once the session has ended.
func (d *daemon) Withdraw(prefixes ...netip.Prefix) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.session == nil {
		return nil
	}
	return d.session.Withdraw(prefixes...)
}

// Watch and the session end together, since the bridge takes the end of a watch as its cue to start over.
func (d *daemon) Watch(ctx context.Context, kinds ...router.Kind) iter.Seq[router.Event] {
	return func(yield func(router.Event) bool) {
		s, err := d.open()
		if err != nil {
			return
		}
		defer d.close(s)
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		go func() {
			<-s.Done()
			cancel()
		}()
		for e, err := range d.client.Watch(ctx, kinds...) {
			if err != nil || !yield(e) {
				return
			}
		}
	}
}

func (d *daemon) close(s *control.Session) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s.Close()
	d.session = nil
}
