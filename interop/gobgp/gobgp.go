// Package gobgp exchanges IPv4 and IPv6 routes between an OSPF router and GoBGP, embedded or running
// as gobgpd. docs/bgp.md describes the rules.
package gobgp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"sync"
	"time"

	api "github.com/osrg/gobgp/v3/api"
	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

const (
	retryPause = time.Second
	// checkInterval is how often GoBGP is asked whether it still holds our routes.
	checkInterval = 3 * time.Second
	callTimeout   = 20 * time.Second

	kernelProtocol = 179
	kernelMetric   = linux.DefaultMetric - 100
)

// errVersion is fatal, since waiting does not help. Each major version of GoBGP gives its gRPC service a new name.
var errVersion = errors.New("gospf needs GoBGP version 3, but this server has another API, as GoBGP 4 does")

// Router is the part of [router.Router] that is used.
type Router interface {
	Watch(context.Context, ...router.Kind) iter.Seq[router.Event]
	Announce(...ospf.External) error
	Withdraw(...netip.Prefix) error
}

// Run exchanges routes until ctx ends, and then withdraws them on both sides and returns nil. While
// one side is away its routes are withdrawn from the other, and all are exchanged again when it is back.
// A gobgpd of another version than 3 is an error.
func Run(ctx context.Context, r Router, s Server, cfg Config) (err error) {
	if cfg.Metric > maxMetric {
		return fmt.Errorf("metric %d is above %d", cfg.Metric, maxMetric)
	}
	cfg.Metric, cfg.Tag, cfg.Logger = cmp.Or(cfg.Metric, DefaultMetric), cmp.Or(cfg.Tag, DefaultTag), cmp.Or(cfg.Logger, zap.NewNop())
	b := &bridge{cfg: cfg, router: r, server: s}
	if cfg.Install && len(cfg.Import) > 0 {
		b.kernel, err = linux.OpenFIB(linux.FIBConfig{Table: cfg.Table, Protocol: kernelProtocol, Metric: kernelMetric, OnError: func(err error) {
			cfg.Logger.Warn("cannot install a BGP route", zap.Error(err))
		}})
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, b.kernel.Close()) }()
	}
	for {
		err := b.exchange(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if errors.Is(err, router.ErrClosed) || errors.Is(err, errVersion) {
			return err
		}
		if err.Error() != b.logged {
			b.logged = err.Error()
			cfg.Logger.Warn("routes are not being exchanged; trying again", zap.Error(err))
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(retryPause):
		}
	}
}

type bridge struct {
	cfg    Config
	router Router
	server Server
	kernel *linux.FIB // nil unless routes are installed
	logged string     // the last failure
	clean  bool       // GoBGP is known to hold none of our paths, so its table need not be searched
}

// exchange runs until either side fails, and leaves nothing of its own on the other.
func (b *bridge) exchange(ctx context.Context) error {
	as, err := b.localAS(ctx)
	if err != nil {
		return err
	}
	mark := cmp.Or(b.cfg.Community, defaultCommunity(as))
	out := &exporter{bridge: b, mark: mark}
	if err := out.findLeftovers(ctx); err != nil {
		return fmt.Errorf("GoBGP: %w", err)
	}
	defer out.withdrawAll(context.WithoutCancel(ctx))
	// An empty announcement tells whether the router is there.
	if err := b.router.Announce(); err != nil {
		return fmt.Errorf("OSPF: %w", err)
	}
	in := &importer{bridge: b, as: as, mark: mark, imported: map[netip.Prefix]ospf.External{}, refused: map[bool]bool{}}
	defer in.withdrawAll()

	var watchers sync.WaitGroup
	defer watchers.Wait()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	events, paths := make(chan router.Event), make(chan []*api.Path)
	watchers.Go(func() { fail(b.watchOSPF(ctx, events)) })
	watchers.Go(func() { fail(b.watchBGP(ctx, paths)) })

	check := time.NewTicker(checkInterval)
	defer check.Stop()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case list := <-paths:
			err = in.handle(list)
		case e := <-events:
			if err = out.handle(ctx, e); err == nil && e.Kind == router.Synced {
				b.logged = ""
				b.cfg.Logger.Info("exchanging routes", zap.Uint32("as", as), zap.Stringer("community", mark), zap.Uint32("tag", b.cfg.Tag))
			}
		case <-check.C:
			in.retry()
			err = out.check(ctx, as)
		}
		if err != nil {
			fail(err)
		}
	}
	return context.Cause(ctx)
}

func (b *bridge) localAS(ctx context.Context) (uint32, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	resp, err := b.server.GetBgp(ctx, &api.GetBgpRequest{})
	if status.Code(err) == codes.Unimplemented {
		return 0, fmt.Errorf("%w (%s)", errVersion, status.Convert(err).Message())
	}
	if err != nil {
		return 0, fmt.Errorf("GoBGP: %w", err)
	}
	if resp.GetGlobal().GetAsn() == 0 {
		return 0, errors.New("GoBGP has no AS number yet")
	}
	return resp.Global.Asn, nil
}

func (b *bridge) watchOSPF(ctx context.Context, events chan<- router.Event) error {
	for e := range b.router.Watch(ctx, router.RouteChanged) {
		send(ctx, events, e)
	}
	return errors.New("OSPF: the router has gone away")
}

func (b *bridge) watchBGP(ctx context.Context, paths chan<- []*api.Path) error {
	best := &api.WatchEventRequest_Table_Filter{Type: api.WatchEventRequest_Table_Filter_BEST, Init: true}
	req := &api.WatchEventRequest{Table: &api.WatchEventRequest_Table{Filters: []*api.WatchEventRequest_Table_Filter{best}}, BatchSize: 500}
	if err := b.server.WatchEvent(ctx, req, func(e *api.WatchEventResponse) { send(ctx, paths, e.GetTable().GetPaths()) }); err != nil {
		return fmt.Errorf("GoBGP: %w", err)
	}
	<-ctx.Done()
	return nil
}

func send[T any](ctx context.Context, c chan<- T, v T) {
	select {
	case c <- v:
	case <-ctx.Done():
	}
}
