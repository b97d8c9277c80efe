package profile_test

import (
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
)

func TestMain(m *testing.M) {
	testnet.SpareMinimizing()
	m.Run()
}

// FuzzHello garbles the TLVs in the Hellos of a starting network, for each part that reads any. All routes
// must work afterwards.
func FuzzHello(f *testing.F) {
	cases := []settings{
		mprOSPF, incremental, {Profile: profile.Cluster, Metric: profile.MetricPower, OneWayLinks: true},
		{Profile: profile.SlotD, Metric: profile.MetricETX}, {Profile: profile.MPRSP, Timers: profile.TimersAIAMD},
		{Profile: profile.Default}, {Profile: profile.Default, Metric: profile.MetricETX, Timers: profile.TimersAIAMD},
		{Profile: profile.MDR, Metric: profile.MetricETX},
	}
	for k := range 2 * len(cases) * len(versions) {
		f.Add(uint8(k), testnet.RandomScript(uint64(k), 4+k))
	}
	f.Fuzz(func(t *testing.T, which uint8, script []byte) {
		a := newAir(t, versions[int(which)%len(versions)], 1, line(3), cases[int(which)/len(versions)%len(cases)])
		a.place(0, 100, 200)
		a.GarbleTLVs(24*time.Second, script)
		a.Run(8 * time.Second)
		a.settle(a.Quiet, a.allArrive)
	})
}
