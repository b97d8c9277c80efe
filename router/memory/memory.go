// Package memory joins routers inside one process, with no privileges and no sockets.
// It suits tests, also within [testing/synctest].
package memory

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// queueLength is how many packets wait for a reader before more are dropped.
const queueLength = 4096

// Segment is a wire or a switch: each host attached to it hears the others. The zero value is ready to use.
type Segment struct {
	mu    sync.Mutex
	conns []*conn
	last  netip.Addr // the link-local address given out last
}

// Host is the [router.Transport] of one router. It forwards nothing, so a virtual link works only between
// neighbors. The zero value has no links. Its methods are safe for concurrent use.
type Host struct {
	mu       sync.Mutex
	links    []router.Link
	segments map[int]*Segment
	changed  chan struct{}
}

// Attach adds a link with these addresses and a link-local one, in place of any with the same name.
// A nil segment makes a loopback.
func (h *Host) Attach(name string, s *Segment, addrs ...netip.Prefix) {
	link := router.Link{Name: name, MTU: 1500, Up: true, Loopback: s == nil, Multicast: s != nil}
	if s != nil {
		addrs = append(slices.Clip(addrs), s.newLinkLocal())
	}
	for _, a := range addrs {
		link.Addrs = append(link.Addrs, ospf.Address{Prefix: a})
	}
	h.replace(name, func() {
		link.Index = len(h.segments) + 1
		h.segments[link.Index] = s
		h.links = append(h.links, link)
	})
}

// Detach removes a link.
func (h *Host) Detach(name string) { h.replace(name, func() {}) }

func (h *Host) replace(name string, add func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.segments == nil {
		h.segments = map[int]*Segment{}
	}
	h.links = slices.DeleteFunc(slices.Clone(h.links), func(l router.Link) bool { return l.Name == name })
	add()
	if h.changed != nil {
		close(h.changed)
		h.changed = nil
	}
}

// WatchLinks implements [router.Transport].
func (h *Host) WatchLinks(ctx context.Context, update func([]router.Link)) error {
	for {
		h.mu.Lock()
		if h.changed == nil {
			h.changed = make(chan struct{})
		}
		links, changed := h.links, h.changed
		h.mu.Unlock()
		update(links)
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Open implements [router.Transport].
func (h *Host) Open(l router.Link, v packet.Version) (router.Conn, error) {
	h.mu.Lock()
	s := h.segments[l.Index]
	h.mu.Unlock()
	if s == nil {
		return nil, net.ErrClosed
	}
	c := &conn{segment: s, link: l, version: v, queue: make(chan *ospf.Datagram, queueLength)}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns = append(s.conns, c)
	return c, nil
}

func (s *Segment) newLinkLocal() netip.Prefix {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last = cmp.Or(s.last, netip.MustParseAddr("fe80::")).Next()
	return netip.PrefixFrom(s.last, 64)
}

type conn struct {
	segment *Segment
	link    router.Link
	version packet.Version
	queue   chan *ospf.Datagram
}

func (c *conn) Read([]byte) (ospf.Datagram, error) {
	d, ok := <-c.queue
	if !ok {
		return ospf.Datagram{}, net.ErrClosed
	}
	return ospf.Datagram{Interface: c.link.Index, Src: d.Src, Dst: d.Dst, Payload: d.Payload}, nil
}

func (c *conn) Write(d ospf.Datagram) error {
	d.Payload = slices.Clone(d.Payload)
	c.segment.mu.Lock()
	defer c.segment.mu.Unlock()
	for _, to := range c.segment.conns {
		addressed := d.Dst.IsMulticast() || slices.ContainsFunc(to.link.Addrs, func(a ospf.Address) bool { return a.Prefix.Addr() == d.Dst })
		if to != c && to.version == c.version && addressed && len(to.queue) < queueLength {
			to.queue <- &d
		}
	}
	return nil
}

func (c *conn) Close() error {
	c.segment.mu.Lock()
	defer c.segment.mu.Unlock()
	if i := slices.Index(c.segment.conns, c); i >= 0 {
		c.segment.conns = slices.Delete(c.segment.conns, i, i+1)
		close(c.queue)
	}
	return nil
}
