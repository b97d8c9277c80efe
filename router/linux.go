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

// linuxHost is the default Transport.
type linuxHost struct {
	kernel           config.Kernel
	disableRedirects func(name string) (restore func(), err error)

	uses []linux.Use
	// redirects holds, for each MANET link, how to turn its ICMP redirects back on.
	redirects map[int]func()
	// learners holds, for each OSPF version on a MANET link, how to stop filling the neighbor table.
	learners map[portKey]func()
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
	conn, err := linux.OpenConn(l.Index, l.Name, v == packet.V3)
	if err == nil && l.VRF != "" {
		if err = conn.RouteIn(l.VRF); err != nil {
			_ = conn.Close() // it was never used
		}
	}
	return conn, err
}

func (*linuxHost) WatchLinks(ctx context.Context, update func([]Link)) error {
	w, err := linux.WatchLinks()
	if err != nil {
		return err
	}
	return follow(ctx, w, func(seen []linux.Link) {
		links := make([]Link, len(seen))
		for i := range seen {
			links[i] = Link(seen[i])
		}
		update(links)
	})
}

type linuxWatcher[T any] interface {
	Next() ([]T, error)
	io.Closer
}

// follow passes on what a watcher sees, until ctx ends.
func follow[T any](ctx context.Context, w linuxWatcher[T], update func([]T)) error {
	defer w.Close()
	defer context.AfterFunc(ctx, func() { _ = w.Close() })()
	for {
		seen, err := w.Next()
		if err != nil {
			return err
		}
		update(seen)
	}
}

func (r *Router) openKernelFIB(b *rib, k config.Kernel) (err error) {
	b.kernel, err = linux.OpenFIB(linux.FIBConfig{
		Table: k.Table, Protocol: k.Protocol, Metric: k.Metric, VRF: b.vrf != "", Inherit: r.handover.inherits(b.vrf, true, false),
		OnError: func(err error) { r.troubles.note(CauseFIB, b.vrf, err) },
	})
	if err == nil {
		b.fib = b.kernel
	}
	return err
}
