package overlay_test

import (
	"fmt"
	"log"
	"net/netip"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// greeting puts a TLV in each Hello. It has no state, so one type serves as spec, overlay and hook.
type greeting struct{ text string }

func (greeting) String() string { return "greeting" }

func (g greeting) New(overlay.Area) overlay.Overlay { return g }

func (greeting) Hooks() overlay.AreaHooks { return overlay.AreaHooks{} }

func (g greeting) Attach(overlay.Link, overlay.Spec) (overlay.LinkHooks, error) {
	return overlay.LinkHooks{WriteHello: g}, nil
}

func (greeting) Detach(overlay.Link) {}

// WriteHello uses a private type, whose value begins with an enterprise number (RFC 5613 §2.6).
func (g greeting) WriteHello(h *overlay.OutgoingHello) {
	h.TLVs = append(h.TLVs, packet.TLV{Type: 0x8001, Value: append([]byte{0, 0, 0x7e, 0xd9}, g.text...)})
}

// The smallest overlay takes over one decision, and leaves the rest to plain OSPF.
func Example() {
	e, err := ospf.New(0, ospf.Config{RouterID: 1, Version: packet.V2, Interfaces: []ospf.Interface{{
		Index: 1, Name: "radio0", Addrs: []ospf.Address{{Prefix: netip.MustParsePrefix("10.0.0.1/32")}},
		Network: ospf.MANET, Overlay: greeting{"ahoy"},
	}}})
	if err != nil {
		log.Fatal(err)
	}
	out := e.Run(0)
	for len(out.Packets) == 0 {
		out = e.Run(out.Deadline)
	}
	hello := out.Packets[0].Payload
	fmt.Printf("the first Hello ends with %s\n", hello[len(hello)-4:])
	// Output: the first Hello ends with ahoy
}
