package sim

import (
	"math/rand/v2"
	"time"
)

// hopLimit is the IP hop limit of data, which ends a loop.
const hopLimit = 64

type dataPacket struct {
	dst          int
	sent         time.Duration
	hops, fewest int
	warmup       bool
}

// dataMeter counts the flows' packets.
type dataMeter struct {
	sent, arrived int
	hops          int // of those that arrived
	needed        int // the transmissions that they could not have done without
	transmissions int
	delay         time.Duration
}

// meterOf returns where a packet is counted.
func (n *network) meterOf(p *dataPacket) *dataMeter {
	if p.warmup {
		return &n.meter.warmupData
	}
	return &n.meter.data
}

func (n *network) scheduleFlows() {
	start := n.Warmup
	if n.Radio.Fading { // load changes what Hellos measure, and fills the tables of ARP
		start = 0
	}
	for i := range n.Flows.Count {
		rng := n.random(streamFlows, i)
		gap := time.Duration(float64(time.Second) / n.Flows.Rate)
		src, dst := n.pickPair(rng)
		var emit func()
		emit = func() {
			if n.now >= n.Duration {
				return
			}
			if n.Flows.Shuffle {
				src, dst = n.pickPair(rng)
			}
			p := &dataPacket{dst: dst, sent: n.now, fewest: int(n.world.hopsTo(dst)[src]), warmup: !n.measuring()}
			n.meterOf(p).sent++
			n.forward(p, src)
			n.agenda.add(n.now+gap, emit)
		}
		n.agenda.add(start+time.Duration(rng.Int64N(int64(gap))), emit)
	}
}

func (n *network) pickPair(rng *rand.Rand) (src, dst int) {
	src = rng.IntN(len(n.routers))
	return src, (src + 1 + rng.IntN(len(n.routers)-1)) % len(n.routers)
}

func (n *network) dataFrameSize() int {
	return frameSize(udpHeader+n.Flows.Bytes, n.Protocol == V3IPv6)
}

// forward takes a data packet on from a router, until it arrives, is lost, or must wait for the channel.
func (n *network) forward(p *dataPacket, at int) {
	m := n.meterOf(p)
	for at != p.dst {
		h := n.routers[at].routes[p.dst]
		if h.number == 0 || p.hops == hopLimit {
			return
		}
		to := int(h.number - 1)
		p.hops++
		m.transmissions++
		if !h.wired && n.channel != nil {
			n.channel.enqueue(at, frame{to: to, size: n.dataFrameSize(), data: p})
			return
		}
		if !n.world.carries(at, h) || !h.wired && !n.survives(at, to, n.Radio.Tries) {
			return
		}
		at = to
	}
	m.arrived++
	m.hops += p.hops
	m.delay += n.now - p.sent
	if p.fewest < 0 { // a path opened while it was on its way
		p.fewest = p.hops
	}
	m.needed += min(p.hops, p.fewest)
}
