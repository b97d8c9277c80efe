package interop

import (
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/ospf/packet"
)

// sent is an OSPF packet that a router has sent.
type sent struct {
	packet.Packet
	by               string
	radio, multicast bool
}

// watch records the OSPF packets that routers send from now on. It returns a function that gives those so far.
func (b *bed) watch() func() []sent {
	var mu sync.Mutex
	var all []sent
	radios := map[*testbed.Router]int{}
	for _, r := range b.Routers {
		if link, err := r.Link(testbed.RadioDev); err == nil {
			radios[r] = link.Index
		}
	}
	b.must(b.Capture(func(from *testbed.Router, f netns.Frame) {
		s := sent{by: from.Name(), radio: f.Index == radios[from], multicast: f.Data[0]&1 != 0}
		if payload := ospfPayload(f.Data); payload != nil && s.Parse(payload) == nil {
			mu.Lock()
			defer mu.Unlock()
			all = append(all, s)
		}
	}))
	return func() []sent {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clip(all)
	}
}

func ospfPayload(frame []byte) []byte {
	switch ip := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.Lazy).NetworkLayer().(type) {
	case *layers.IPv4:
		if ip.Protocol == packet.Protocol {
			return ip.Payload
		}
	case *layers.IPv6:
		if ip.NextHeader == packet.Protocol {
			return ip.Payload
		}
	}
	return nil
}

var (
	allSPFRouters4 = netip.MustParseAddr("224.0.0.5")
	allSPFRouters6 = netip.MustParseAddr("ff02::5")
)

// injector returns a function that sends OSPF packets on one of a router's interfaces, beside its daemon.
func (b *bed) injector(name, dev string) func(src, dst netip.Addr, payload []byte) {
	r := b.Router(name)
	var link *net.Interface
	b.must(r.Do(func() (err error) {
		link, err = net.InterfaceByName(dev)
		return err
	}))
	tap, err := r.Tap(func(netns.Frame) {})
	b.must(err)
	b.t.Cleanup(tap.Close)
	return func(src, dst netip.Addr, payload []byte) {
		frame, err := capture.Frame(src, dst, payload)
		b.must(err)
		_ = tap.Send(link.Index, frame) // A full queue loses the frame, as a wire would.
	}
}

func routerID(r *testbed.Router) packet.RouterID { return packet.RouterID(10<<24 | 255<<16 | r.Number) }
