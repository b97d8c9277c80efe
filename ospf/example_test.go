package ospf_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Two engines on one wire. The program is their clock, and carries their packets.
func Example() {
	var engines [2]*ospf.Engine
	for i := range engines {
		address := ospf.Address{Prefix: netip.MustParsePrefix(fmt.Sprintf("10.0.0.%d/24", i+1))}
		var err error
		engines[i], err = ospf.New(0, ospf.Config{
			RouterID: packet.RouterID(i + 1), Version: packet.V2,
			Interfaces: []ospf.Interface{{Index: 1, Name: "eth0", Network: ospf.PointToPoint, Addrs: []ospf.Address{address}}},
		})
		if err != nil {
			log.Fatal(err)
		}
	}
	if err := engines[0].Announce(0, ospf.External{Prefix: netip.MustParsePrefix("192.0.2.0/24"), Metric: 20}); err != nil {
		log.Fatal(err)
	}

	for now, next := time.Duration(0), ospf.Never; now < time.Minute; now, next = next, ospf.Never {
		for i, e := range engines {
			out := e.Run(now)
			next = min(next, out.Deadline)
			for _, d := range out.Packets {
				engines[1-i].Receive(now, d)
				next = now // the other engine has input to act on
			}
			for _, r := range out.Routes {
				if !r.Connected {
					fmt.Println(r.Prefix, "via", r.NextHops[0].Gateway)
				}
			}
		}
	}
	// Output: 192.0.2.0/24 via 10.0.0.1
}
