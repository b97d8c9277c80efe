package papers

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/sim/internal/sweep"
)

const lifetimeFlags = " --nodes 30 --area 600x600 --range 200 --speed 5 --min-speed 5 --duration 280 --warmup 80 --runs 8"

// Three channels take the paper's explanation apart: no loss, loss that is blind to length, and loss that grows with it.
// The 150 bytes are about a Hello of or-sp, which thus fares alike on the last two.
var lifetimes = Experiment{
	Name: "lifetimes", Title: "How long Smart Peering's adjacencies last",
	sweeps: []string{
		"--profile mpr-ospf,mpr-sp,or-sp" + lifetimeFlags,
		"--profile mpr-ospf,mpr-sp,or-sp --edge-loss 0.8" + lifetimeFlags,
		"--profile mpr-ospf,mpr-sp,or-sp --edge-loss 0.8 --loss-bytes 150" + lifetimeFlags,
		"--profile mpr-sp --any-packet-keeps-alive=true --edge-loss 0.8 --loss-bytes 150" + lifetimeFlags,
	},
	read: readLifetimes,
}

func readLifetimes(f *Findings, outcomes [][]sweep.Outcome) {
	const key = "adjacency-lifetime-s"
	channels := []string{"no loss", "loss", "loss by length", "the same; any packet keeps alive"}
	f.table("channel", "profile", key, "adjacencies-per-node", "bytes of a Hello")
	for n, channel := range channels {
		for _, o := range outcomes[n] {
			const hellosASecond = 1 / 1.9 // jitter takes a twentieth off the interval
			size := o.Of("hello-kbit-s").Mean * 1000 / 8 / float64(o.Scenario.Nodes) / hellosASecond
			f.row(channel, valueOf(o, "profile"), measureOf(key).Format(o.Of(key)), mean(o, "adjacencies-per-node"), fmt.Sprintf("%.0f", size))
		}
	}
	byLength := outcomes[2]
	compare := func(paper, a, b string) {
		of := func(profile string) []sweep.Outcome { return where(slices.Concat(outcomes[:3]...), "profile", profile) }
		r := ratios(of(a), of(b), key)
		f.claim(paper, r[2] > 1, "%s times as long", list("%.2f", r))
	}
	compare("Adjacencies of `or-sp` outlive those of `mpr-ospf`", "or-sp", "mpr-ospf")
	compare("Adjacencies of `mpr-sp` outlive those of `mpr-ospf`", "mpr-sp", "mpr-ospf")
	compare("Adjacencies of `or-sp` outlive those of `mpr-sp`", "or-sp", "mpr-sp")
	r := ratios(outcomes[3], where(byLength, "profile", "mpr-sp"), key)[0]
	f.claim("Those of `mpr-sp` last longer if any packet keeps them alive", r > 1, "%.2f times as long", r)
}
