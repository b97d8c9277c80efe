package sim

import (
	"math"
	"slices"

	"github.com/gospf/gospf/ospf"
)

// Header sizes.
const (
	ethernetHeader = 14
	ipv4Header     = 20
	ipv6Header     = 40
	udpHeader      = 8
)

// unicastTries is 802.11's short retry limit, and the default.
const unicastTries = 7

// everyone is the receiver of a multicast frame.
const everyone = -1

func frameSize(payload int, ipv6 bool) int {
	if ipv6 {
		return ethernetHeader + ipv6Header + payload
	}
	return ethernetHeader + ipv4Header + payload
}

// send puts a routing packet on its link.
func (n *network) send(r *router, d *ospf.Datagram) {
	size := frameSize(len(d.Payload), d.Dst.Is6())
	n.countPacket(d, size)
	if n.options.Packet != nil {
		n.options.Packet(n.now, r.index+1, *d)
	}
	if d.Interface != radioIndex {
		p := r.ports[d.Interface-firstWireIndex]
		n.deliver(p.peer, d, p.peerInterface)
		return
	}
	to := everyone
	if !d.Dst.IsMulticast() {
		to = indexOfAddr(d.Dst)
	}
	switch {
	case n.channel != nil:
		kept := *d
		kept.Payload = slices.Clone(d.Payload)
		n.channel.enqueue(r.index, frame{to: to, size: size, routing: &kept})
	case to == everyone:
		for _, hearer := range n.world.heardBy(r.index) {
			if n.frameSurvives(r.index, int(hearer), 1, size) {
				n.deliver(int(hearer), d, radioIndex)
			}
		}
	case n.world.reaches(r.index, to) && n.frameSurvives(r.index, to, n.Radio.Tries, size):
		n.deliver(to, d, radioIndex)
	}
}

// survives draws whether any of so many tries between two radios in range gets through.
func (n *network) survives(from, to, tries int) bool {
	return n.anyTrySurvives(n.world.loss(from, to), tries)
}

// frameSurvives is survives for a routing frame, of which each LossBytes must get through.
func (n *network) frameSurvives(from, to, tries, size int) bool {
	loss := n.world.loss(from, to)
	if n.Radio.LossBytes > 0 {
		loss = 1 - math.Pow(1-loss, float64(size)/float64(n.Radio.LossBytes))
	}
	return n.anyTrySurvives(loss, tries)
}

func (n *network) anyTrySurvives(loss float64, tries int) bool {
	for range tries {
		if loss == 0 || n.losses.Float64() >= loss {
			return true
		}
	}
	return false
}
