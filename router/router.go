// Package router runs OSPF inside a Go program.
//
// [Start] takes a [config.Config]. By default the router uses Linux's interfaces and routing table, and needs
// CAP_NET_RAW and CAP_NET_ADMIN; a program may bring its own [Transport], [FIB] and [RouteSource] instead. Routers
// share nothing, and every method is safe for concurrent use.
package router

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// ErrClosed is returned for a change to a router that has stopped, or is stopping.
var ErrClosed = errors.New("the router is closed")

// Options are what a router starts with. Only Config is required.
type Options struct {
	Config *config.Config
	// Logger is called from the router's loop, so routing waits while its output does.
	Logger *zap.Logger
	// Transport replaces Linux's interfaces. The router then leaves the kernel's routes alone too,
	// unless Config.FIB is [config.FIBKernel].
	Transport Transport
	// FIB replaces the kernel's routing table. The router closes it, even if Start fails.
	FIB FIB
	// Routes replaces the kernel as the source of routes to redistribute.
	Routes RouteSource
	// StateDir is a folder in which an automatic router ID, authentication sequence numbers and a graceful restart
	// outlive the process. It is made and written only if there are such. If it is empty, nothing is saved.
	StateDir string
}

// Router is a running router.
type Router struct {
	log       *zap.Logger
	transport Transport
	host      *linuxHost // nil with a Transport of the program's own
	started   time.Time
	troubles  troubles

	wake  chan struct{}
	stop  context.CancelFunc
	ctx   context.Context // ends when the router begins to stop
	spawn func(what string, watch func(context.Context) error)
	tasks sync.WaitGroup
	done  chan struct{}

	// mu guards the rest. The loop holds it for a turn; other goroutines only give input and take snapshots.
	mu        sync.Mutex
	closed    bool
	err       error
	cfg       *config.Config
	automatic packet.RouterID
	idChanges idChanges
	epoch     time.Time // when the router started, by the wall clock as it is set now
	state     *stateDir
	instances instances
	retiring  instances // no longer configured, and flushing their LSAs
	links     []Link
	useKernel bool

	source       RouteSource // a program's own; nil once it is being watched
	kernelRoutes bool        // routes to redistribute come from the kernel
	watched      map[routeWatch]bool

	ports    ports
	watchers watchers
	rib      *rib   // the default VRF's
	ribs     []*rib // that, and then the others
	exporter exporter
	tunnels  tunnelWatch
	bfd      bfdClient
	stations stations
	modems   modems
	handover handover
	wifi     wifiWatch
}

// Start starts a router, which runs until ctx ends or [Router.Close] is called.
func Start(ctx context.Context, opts Options) (*Router, error) {
	r := &Router{
		log: cmp.Or(opts.Logger, zap.NewNop()), transport: opts.Transport, source: opts.Routes, started: time.Now(),
		wake: make(chan struct{}, 1), done: make(chan struct{}), rib: new(rib), watched: map[routeWatch]bool{},
	}
	r.ribs = []*rib{r.rib}
	r.ports = ports{troubles: &r.troubles, now: r.now, wake: r.wake, open: map[portKey]*port{}, retryAt: ospf.Never}
	r.exporter = exporter{troubles: &r.troubles, now: r.now, hostRoutes: hostRoutes{}, announced: map[netip.Prefix]ospf.External{}}
	r.epoch, r.troubles.log = r.started.Round(0), r.log
	r.state = &stateDir{path: opts.StateDir, troubles: &r.troubles, files: map[packet.RouterID]*stateFile{}}
	r.bfd.init(r)
	r.stations = stations{change: r.change, troubles: &r.troubles, tasks: &r.tasks, ignored: map[sender]stationKey{}, known: map[stationKey]*station{}}
	r.ports.ignored = r.stations.ignored
	r.modems.log, r.modems.stations, r.modems.wake = r.log, &r.stations, r.wake
	r.handover.resuming = map[*instance]time.Duration{}
	if opts.FIB != nil {
		r.rib.fib = newFIBQueue(opts.FIB, &r.troubles)
	}
	ctx, r.stop = context.WithCancel(ctx)
	r.ctx = ctx
	r.spawn = func(what string, watch func(context.Context) error) {
		r.tasks.Go(func() {
			if err := watch(ctx); ctx.Err() == nil {
				r.fail(fmt.Errorf("watching %s: %w", what, cmp.Or(err, errors.New("ended early"))))
			}
		})
	}
	if err := r.begin(ctx, opts.Config); err != nil {
		r.release()
		if r.err != nil && errors.Is(err, context.Canceled) {
			return nil, r.err
		}
		return nil, errors.Join(err, r.err)
	}
	go r.loop()
	return r, nil
}

func (r *Router) begin(ctx context.Context, cfg *config.Config) error {
	plan, err := prepare(cfg)
	if err != nil {
		return err
	}
	if err := r.chooseHost(cfg); err != nil {
		return err
	}
	if r.host != nil {
		r.tunnels.log, r.tunnels.changed = r.log, make(chan struct{}, 1)
		r.tasks.Go(func() { r.tunnels.run(ctx) })
	}
	known := make(chan struct{})
	markKnown := sync.OnceFunc(func() { close(known) })
	r.spawn("links", func(ctx context.Context) error {
		return r.transport.WatchLinks(ctx, func(links []Link) {
			_ = r.change(func() error { r.links = links; r.refresh(); return nil })
			r.tunnels.none.Store(false)
			markKnown()
		})
	})
	select {
	case <-known:
		return r.change(func() error { return r.adopt(plan) })
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *Router) chooseHost(cfg *config.Config) (err error) {
	if cfg.FIB == config.FIBZebra && r.rib.fib == nil {
		return errors.New(`fib = "zebra" needs Options.FIB and Options.Routes from the package interop/zebra`)
	}
	r.useKernel = r.rib.fib == nil && (cfg.FIB == config.FIBKernel || cfg.FIB == "" && r.transport == nil)
	r.kernelRoutes = r.source == nil && (r.useKernel || r.transport == nil)
	if r.transport == nil {
		r.host, err = newLinuxHost(cfg.Kernel, r.useKernel && installs(cfg))
		r.transport, r.stations.resolve = r.host, linux.Resolve
	}
	r.ports.transport = r.transport
	return err
}

func installs(cfg *config.Config) bool {
	return slices.ContainsFunc(cfg.Instances, func(in config.Instance) bool { return !in.AnnounceOnly })
}

// Close flushes the router's LSAs, removes its routes and waits for its goroutines, which takes at most
// a few seconds. It returns the failure that stopped the router, if one did, and may be called again.
func (r *Router) Close() error {
	r.stop()
	<-r.done
	return r.err
}

// Done is closed when the router has stopped.
func (r *Router) Done() <-chan struct{} { return r.done }

func (r *Router) fail(err error) {
	r.mu.Lock()
	r.err = cmp.Or(r.err, err)
	r.mu.Unlock()
	r.stop()
}

// release frees all that the router holds.
func (r *Router) release() {
	r.stop()
	r.mu.Lock()
	r.closed, r.retiring = true, nil
	r.setInstances(nil)
	r.refresh()
	r.state.settle()
	r.handOver()
	r.mu.Unlock()
	r.bfd.monitor.Close()
	r.modems.running.Wait()
	r.tasks.Wait()
	r.ports.readers.Wait()
	for _, b := range r.ribs {
		r.err = errors.Join(r.err, r.closeFIB(b))
	}
	close(r.done)
}

// change gives input to the engines, and has the loop act on it.
func (r *Router) change(f func() error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return ErrClosed
	}
	signal(r.wake)
	return f()
}

func (r *Router) now() time.Duration { return time.Since(r.started) }

// signal wakes whoever waits on a channel with room for one.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
