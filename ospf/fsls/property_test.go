package fsls_test

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

var seeds = flag.Int("seeds", 1, "runs of each profile with each scope")

var scopes = []profile.Scope{profile.ScopeDLS, profile.ScopeNSLS, profile.ScopeHSLS, profile.ScopeAFHSLS, profile.ScopeAdaptive}

func TestConvergesAfterMovementLossRestartsAndPartitions(t *testing.T) {
	names := profile.Names()
	for seed := range *seeds * len(names) * len(scopes) {
		s := profile.Settings{Profile: names[seed%len(names)], Scope: scopes[seed/len(names)%len(scopes)]}
		if s.Profile == profile.ORSP {
			s.Topology = profile.TopologyAll // or its routes are not shortest
		}
		if s.Profile == profile.Default {
			s.Metric = profile.MetricFixed // or its costs remember the loss
		}
		if seed%7 == 0 {
			s.Timers = profile.TimersAIAMD
		}
		t.Run(fmt.Sprintf("%d/%s/%s", seed, s.Profile, s.Scope), func(t *testing.T) {
			f := testnet.New(t, testnet.Families[seed%3], uint64(seed)).Scatter(16, 6, 1, radio(t, s))
			s.Scope = profile.ScopeNone
			f.Radio.Ports[5].Overlay = radio(t, s).Overlay
			core := f.AddRouters(1)[0]
			f.Connect(wire, f.Routers[0], core)
			f.Connect(wire, f.Routers[1], core)

			f.Loss, f.Duplicate, f.Reorder = 0.1, 0.01, 5*time.Millisecond
			f.Shake(time.Minute, 0.05)
			f.Loss = 0
			f.Run(2 * tb)
			f.Until(0, f.Converged)
		})
	}
}

func TestSequenceNumbersWrap(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := newRow(t, f, 6, near(p))
		r.Run(rest)
		// Its neighbor hands the first router a copy of its LSA from an earlier life, near the last number.
		stale := r.held(r.first, r.first)
		stale.Header.Seq = packet.MaxSeq - 3
		update := packet.Packet{
			Version: f.Version, Type: packet.TypeUpdate, RouterID: r.Routers[1].ID,
			LSAs: []packet.LSA{packet.NewLSA(f.Version, stale.Header, stale.LSA.Body())},
		}
		d := ospf.Datagram{Interface: r.Radio.Ports[0].Index, Src: r.Radio.Ports[1].Source(), Dst: packet.AllSPFRouters(f.Version)}
		d.Payload = update.Seal(nil, d.Src, d.Dst, nil, 0)
		r.first.Receive(r.Now, d)
		r.Run(3 * te)
		if seq := r.held(r.Routers[5], r.first).Header.Seq; seq != packet.MaxSeq-2 {
			t.Fatalf("the far end holds %s", seq)
		}

		r.watch(6, always)
		r.setCost(0)
		r.Run(2 * tb)
		r.Until(0, r.Converged)
		if seq := r.held(r.Routers[5], r.first).Header.Seq; seq > 0 {
			t.Errorf("the far end holds %s", seq)
		}
	})
}
