package ospf

import (
	"net/netip"
	"time"
)

// NeighborDown is the event LLDown of §10.2: a lower layer, such as BFD or a radio, can no longer reach the
// neighbor with this address on an interface. The neighbor comes back with its next Hello.
func (e *Engine) NeighborDown(now time.Duration, index int, addr netip.Addr) {
	e.tick(now)
	for _, i := range e.ifaces[index] {
		if n := i.neighborAt(addr); n != nil {
			n.kill()
		}
	}
}
