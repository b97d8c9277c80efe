package router

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf/packet"
)

// linuxHost is the default Transport and RouteSource.
type linuxHost struct {
	kernel           config.Kernel
	disableRedirects func(name string) (restore func(), err error)

	uses []linux.Use
	// redirects holds, for each MANET link, how to turn its ICMP redirects back on.
	redirects map[int]func()
}

func newLinuxHost(kernel config.Kernel, installs bool) (*linuxHost, error) {
	if runtime.GOOS != "linux" {
		return nil, fmt.Errorf("routing on %s needs a Transport of the program's own: the built-in one is for Linux", runtime.GOOS)
	}
	var missing []string
	for _, capability := range linux.MissingCapabilities() {
		if installs || capability != "CAP_NET_ADMIN" {
			missing = append(missing, capability)
		}
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("the process lacks %s: run it as root, or after setcap %s+ep on its binary",
			strings.Join(missing, " and "), strings.ToLower(strings.Join(missing, ",")))
	}
	return &linuxHost{kernel: kernel, disableRedirects: linux.DisableRedirects}, nil
}

func (*linuxHost) Open(l Link, v packet.Version) (Conn, error) {
	return linux.OpenConn(l.Index, l.Name, v == packet.V3)
}

func (*linuxHost) WatchLinks(ctx context.Context, update func([]Link)) error {
	w, err := linux.WatchLinks()
	if err != nil {
		return err
	}
	return follow(ctx, w, update, func(l linux.Link) Link { return Link(l) })
}

func (h *linuxHost) WatchRoutes(ctx context.Context, update func([]HostRoute)) error {
	w, err := linux.WatchRoutes(h.kernel.Table, h.kernel.Protocol)
	if err != nil {
		return err
	}
	return follow(ctx, w, update, func(r linux.HostRoute) HostRoute {
		route := HostRoute{Prefix: r.Prefix, Source: config.SourceKernel, Gateway: r.Gateway, Withdrawn: r.Withdrawn}
		if r.Static {
			route.Source = config.SourceStatic
		}
		return route
	})
}

type linuxWatcher[T any] interface {
	Next() ([]T, error)
	io.Closer
}

// follow passes on what a watcher sees, until ctx ends.
func follow[From, To any](ctx context.Context, w linuxWatcher[From], update func([]To), convert func(From) To) error {
	defer w.Close()
	defer context.AfterFunc(ctx, func() { _ = w.Close() })()
	for {
		seen, err := w.Next()
		if err != nil {
			return err
		}
		converted := make([]To, len(seen))
		for i := range seen {
			converted[i] = convert(seen[i])
		}
		update(converted)
	}
}

func (r *Router) openKernelFIB(k config.Kernel) (err error) {
	r.rib.kernel, err = linux.OpenFIB(linux.FIBConfig{Table: k.Table, Protocol: k.Protocol, Metric: k.Metric, OnError: func(err error) {
		r.troubles.note(CauseFIB, "", err)
	}})
	if err == nil {
		r.rib.fib = r.rib.kernel
	}
	return err
}
