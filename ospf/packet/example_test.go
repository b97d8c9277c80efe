package packet_test

import (
	"fmt"
	"log"
	"net/netip"

	"github.com/gospf/gospf/ospf/packet"
)

func Example() {
	src, dst := netip.MustParseAddr("fe80::1"), packet.AllSPFRouters(packet.V3)
	key := &packet.AuthKey{ID: 1, Algorithm: packet.HMACSHA256, Secret: packet.Secret("a shared secret")}

	external := packet.ExternalLSA{Prefix: netip.MustParsePrefix("2001:db8::/32"), Metric: 20}
	header := packet.LSAHeader{Key: packet.Key{Type: packet.V3External, ID: 1, Adv: 7}, Seq: packet.InitialSeq}
	update := packet.Packet{Version: packet.V3, Type: packet.TypeUpdate, RouterID: 7}
	update.LSAs = append(update.LSAs, packet.NewLSA(packet.V3, header, external.Append(nil, packet.V3)))
	wire := update.Seal(nil, src, dst, key, 1)

	var p packet.Packet
	if err := p.Parse(wire); err != nil {
		log.Fatal(err)
	}
	if err := p.Verify(wire, src, dst, key); err != nil {
		log.Fatal(err)
	}
	var route packet.ExternalLSA
	if err := route.Decode(p.Version, p.LSAs[0]); err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Type, "from", p.RouterID, "for", route.Prefix)
	// Output: LS Update from 0.0.0.7 for 2001:db8::/32
}
