package wire

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/internal/capture"
)

const (
	probePort = 9 // discard
	// probeTTL lets a probe cross the router under test, and no other.
	probeTTL = 2
	// flows is how many sources a probe is sent from. A router that hashes them evenly over four next hops leaves one
	// of those unused four times in a million.
	flows      = 48
	firstFlow  = 150 // the last byte of the first source
	probeGrace = 20 * time.Millisecond
	// echoWait and echoTries bound the wait for a packet that any router forwards.
	echoWait  = 500 * time.Millisecond
	echoTries = 6
)

// forwarded is a probe that has come back out of the router.
type forwarded struct {
	tester.Hop
	round uint32
}

// Probe sends packets for dst through the router, and returns where they come out. A gateway shows in the MAC address.
func (b *bench) Probe(dst netip.Addr) (hops []tester.Hop, err error) {
	n := slices.IndexFunc(b.ports, func(p *port) bool { return !p.cut && p.heardMAC() != nil })
	if n < 0 {
		return nil, tester.Skip("the target lists no routes, and no link is left to send packets through the router")
	}
	in := b.ports[n]
	b.round++
	round := b.round
	for flow := range byte(flows) {
		if err := b.sendProbe(in, flow, dst); err != nil {
			return nil, err
		}
	}
	collect := func(f forwarded) {
		if f.round == round && !slices.Contains(hops, f.Hop) {
			hops = append(hops, f.Hop)
		}
	}
	// The first echo follows the router's requests for MAC addresses, and the second the probes that waited for them.
	if err = b.echo(in, collect); err == nil {
		time.Sleep(probeGrace)
		err = b.echo(in, collect)
	}
	slices.SortFunc(hops, func(x, y tester.Hop) int { return cmp.Or(x.Link-y.Link, x.Gateway.Compare(y.Gateway)) })
	return hops, err
}

// echo has the router forward a packet to a host on the link that it came from, which needs no route of OSPF's.
// Earlier probes that come out meanwhile go to collect.
func (b *bench) echo(in *port, collect func(forwarded)) error {
	b.round++
	for range echoTries {
		if err := b.sendProbe(in, 0, hostBeside(in.Address.Addr(), spareHost)); err != nil {
			return err
		}
		for limit, waiting := time.After(echoWait), true; waiting; {
			select {
			case f := <-b.probes:
				if f.round == b.round {
					return nil
				}
				collect(f)
			case <-limit:
				waiting = false
			}
		}
	}
	return tester.Skip("the target lists no routes, and the router forwards no packets, even between hosts of one link")
}

func (b *bench) sendProbe(in *port, flow byte, dst netip.Addr) error {
	const firstPort = 40000
	return in.send(tester.Datagram{Src: hostBeside(in.Address.Addr(), firstFlow+flow), Dst: dst, TTL: probeTTL,
		SrcPort: firstPort + uint16(flow), DstPort: probePort, Payload: binary.BigEndian.AppendUint32(nil, b.round)})
}

// probeOf reads a probe that the router has sent to a MAC address.
func (p *port) probeOf(d *tester.Datagram, to net.HardwareAddr) (f forwarded, ok bool) {
	const roundLen = 4
	if d.DstPort != probePort || len(d.Payload) != roundLen {
		return f, false
	}
	f.round, f.Link = binary.BigEndian.Uint32(d.Payload), p.link
	if !bytes.Equal(to, capture.MAC(d.Dst)) {
		f.Gateway = p.owner(to)
	}
	return f, true
}

// owner undoes [capture.MAC], which keeps an address's last four bytes. The tester's IPv4 addresses do not begin with
// zero, its link-local ones are fe80::link:host, and its other IPv6 ones are subnet::host.
func (p *port) owner(mac net.HardwareAddr) netip.Addr {
	tail := mac[2:]
	full := p.Address.Masked().Addr().As16()
	switch {
	case tail[0] != 0:
		return addr(net.IP(tail))
	case tail[1] != 0:
		full = [16]byte{0xfe, 0x80}
	}
	copy(full[len(full)-len(tail):], tail)
	return netip.AddrFrom16(full)
}
