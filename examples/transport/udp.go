package main

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// header is the source and destination address that precede each OSPF packet.
const header = 8

// tunnel is a router.Transport with one link, which carries OSPFv2 over UDP. A radio driver has the same shape.
type tunnel struct {
	addr   netip.Prefix // ours, inside the tunnel
	socket *net.UDPConn
	remote netip.AddrPort
}

// WatchLinks reports the link once, as it never changes.
func (t *tunnel) WatchLinks(ctx context.Context, update func([]router.Link)) error {
	update([]router.Link{{
		Index: 1, Name: "udp0", MTU: 1400, Up: true, PointToPoint: true, Multicast: true,
		Addrs: []ospf.Address{{Prefix: t.addr}},
	}})
	<-ctx.Done()
	return nil
}

// Open may be called again after Close, so the socket outlives each conn.
func (t *tunnel) Open(_ router.Link, v packet.Version) (router.Conn, error) {
	if v != packet.V2 {
		return nil, errors.New("the tunnel carries only IPv4")
	}
	return conn{t}, t.socket.SetReadDeadline(time.Time{})
}

type conn struct{ *tunnel }

func (c conn) Read(buf []byte) (ospf.Datagram, error) {
	for {
		n, from, err := c.socket.ReadFromUDPAddrPort(buf)
		if err != nil {
			return ospf.Datagram{}, err
		}
		if n >= header && from == c.remote {
			return ospf.Datagram{Src: netip.AddrFrom4([4]byte(buf)), Dst: netip.AddrFrom4([4]byte(buf[4:])), Payload: buf[header:n]}, nil
		}
	}
}

func (c conn) Write(d ospf.Datagram) error {
	_, err := c.socket.WriteToUDPAddrPort(slices.Concat(d.Src.AsSlice(), d.Dst.AsSlice(), d.Payload), c.remote)
	return err
}

// Close makes Read return.
func (c conn) Close() error { return c.socket.SetReadDeadline(time.Now()) }
