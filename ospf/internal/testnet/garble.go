package testnet

import (
	"flag"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// SpareMinimizing bounds the runs that the fuzzer spends on shrinking each input that reaches new code. By default
// it takes a minute for each, and in a whole network nearly every early input does. Call it from TestMain.
func SpareMinimizing() {
	if err := flag.Set("test.fuzzminimizetime", "2x"); err != nil {
		panic(err)
	}
}

// A script is a list of steps of four bytes: the fault, which packet of its type it strikes, and two arguments.
const (
	stepLen  = 4
	maxSteps = 64
)

// RandomScript returns a script for a fuzzer to start from. Small arguments are the likelier ones.
func RandomScript(seed uint64, steps int) []byte {
	rng := rand.New(rand.NewPCG(seed, 1))
	var script []byte
	for range steps {
		script = append(script, byte(rng.Uint32()), byte(rng.Uint32()), byte(rng.Uint32()), byte(rng.Uint32())>>rng.IntN(8))
	}
	return script
}

// Garble runs the network while a script damages, drops, replays and forges packets, and restarts routers.
// Checksums are mended, so that the engines read on.
func (n *Net) Garble(d time.Duration, script []byte) {
	n.t.Helper()
	n.garble(d, script, slices.Concat(tlvFaults, packetFaults))
}

// GarbleTLVs is Garble with faults only in the TLVs of Hellos.
func (n *Net) GarbleTLVs(d time.Duration, script []byte) {
	n.t.Helper()
	n.garble(d, script, tlvFaults)
}

type step struct {
	fault
	wait         int // packets of the type that are yet to pass
	place, value byte
}

type garbler struct {
	steps   []step
	earlier []ospf.Datagram
}

func (n *Net) garble(d time.Duration, script []byte, faults []fault) {
	n.t.Helper()
	n.garbler = &garbler{}
	for ; len(script) >= stepLen && len(n.garbler.steps) < maxSteps; script = script[stepLen:] {
		f := faults[int(script[0])%len(faults)]
		n.garbler.steps = append(n.garbler.steps, step{f, int(script[1]) % f.among, script[2], script[3]})
	}
	for end := n.Now + d; n.Now < end; {
		n.Run(min(2*time.Second, end-n.Now)) // which starts the routers that a step has restarted
	}
	n.garbler = nil
	n.Run(0)
}

// strike returns the packet as the steps that are due leave it. Its payload is nil if they drop it.
func (g *garbler) strike(from *Router, d ospf.Datagram) ospf.Datagram {
	g.earlier = append(g.earlier, d)
	kind := packet.Type(d.Payload[1])
	for k := range g.steps {
		s := &g.steps[k]
		if s.on != kind {
			continue
		}
		if s.wait--; s.wait != -1 {
			continue
		}
		v := victim{Datagram: d, from: from, earlier: g.earlier, place: int(s.place), value: s.value}
		if v.Parse(slices.Clone(d.Payload)) == nil {
			s.do(&v)
			d = v.seal()
		}
	}
	return d
}
