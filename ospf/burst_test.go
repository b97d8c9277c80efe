package ospf_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// A hub floods each LSA on all its wires, and must not hold all those copies at once.
func TestAHubsFloodLeavesInOutputsOfBoundedSize(t *testing.T) {
	const wires, routes, most = 20, 800, 128 << 10
	n := testnet.New(t, testnet.V2, 1)
	r := n.AddRouters(1 + wires)
	hub := r[0]
	for _, leaf := range r[1:] {
		n.Connect(wire, hub, leaf)
	}
	n.Until(time.Minute, n.Converged)
	for k := range routes {
		if err := hub.Announce(n.Now, ospf.External{Prefix: n.Prefix(fmt.Sprintf("172.16.%d.%d/32", k>>8, k&255))}); err != nil {
			t.Fatal(err)
		}
	}
	externals := 0
	for more := true; more; {
		out, size := hub.Run(n.Now), 0
		for _, d := range out.Packets {
			var p packet.Packet
			if err := p.Parse(d.Payload); err != nil || p.Verify(d.Payload, d.Src, d.Dst, nil) != nil {
				t.Fatalf("a packet is damaged: %x", d.Payload)
			}
			size += len(d.Payload)
			for _, lsa := range p.LSAs {
				if lsa.Header(packet.V2).Type == packet.V2External {
					externals++
				}
			}
		}
		if size > most {
			t.Errorf("an output of %d bytes", size)
		}
		more = out.Deadline == n.Now
	}
	if externals != wires*routes {
		t.Errorf("%d LSAs left at once, want %d", externals, wires*routes)
	}
}
