package papers

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/sim/internal/sweep"
)

var compound = Experiment{
	Name: "compound", Title: "MPR, Smart Peering and SLOT",
	sweeps: []string{
		"--profile mpr-ospf,mpr-sp,or-sp,slot-u,slot-d --nodes 20,35,50 --area 600x600 --range 200 --speed 5 --min-speed 5 " +
			"--duration 200 --warmup 80 --runs 3",
	},
	read: readCompound,
}

func readCompound(f *Findings, outcomes [][]sweep.Outcome) {
	all := outcomes[0]
	f.measures(where(all, "nodes", "50"), []string{"nodes", "profile"},
		"control-kbit-s", "delivery", "stretch", "adjacencies-per-node", "adjacency-lifetime-s")
	f.Charts["compound-traffic.svg"] = bySize(all, "profile", "control-kbit-s").SVG()
	f.Charts["compound-lifetime.svg"] = bySize(all, "profile", "adjacency-lifetime-s").SVG()

	compare := func(paper, profile, measure string, more bool) {
		r := ratios(where(all, "profile", profile), where(all, "profile", "mpr-ospf"), measure)
		f.claim(paper, more && slices.Min(r) > 1 || !more && slices.Max(r) < 1, "%s times that of `mpr-ospf`", list("%.2f", r))
	}
	compare("`or-sp` takes longer paths", "or-sp", "stretch", true)
	compare("`slot-u` sends less", "slot-u", "control-kbit-s", false)
	compare("`mpr-sp` sends less", "mpr-sp", "control-kbit-s", false)
}

var clusters = Experiment{
	Name: "cluster", Title: "Clusters, power and one-way links",
	sweeps: []string{
		"--profile classic,cluster --nodes 15,30,45 --area 600x600 --range 200 --speed 5 --duration 100 --runs 3",
		"--profile cluster --metric fixed,power --nodes 30 --area 600x600 --range 200 --speed 0 --duration 100 --runs 3",
		"--profile cluster --one-way-links=false,true --range-spread 0.5 --nodes 30 --area 600x600 --range 250 --speed 0 --duration 100 --runs 3",
	},
	read: readClusters,
}

func readClusters(f *Findings, outcomes [][]sweep.Outcome) {
	flooding, power, oneWay := outcomes[0], outcomes[1], outcomes[2]
	f.measures(flooding, []string{"nodes", "profile"}, "update-packets", "control-kbit-s", "delivery")

	r := ratios(where(flooding, "profile", "cluster"), where(flooding, "profile", "classic"), "update-packets")
	f.claim("Fewer updates than plain flooding", slices.Max(r) < 1, "%s times as many", list("%.2f", r))
	f.claim("The more so, the denser the network", falling(r), "as above")
	by := func(pair []sweep.Outcome, measure string) (float64, float64) {
		return pair[1].Of(measure).Mean, pair[0].Of(measure).Mean
	}
	with, without := by(power, "power-per-packet")
	hopsWith, hopsWithout := by(power, "hops")
	f.claim("Routes by power need less of it", with < without, "%.2f against %.2f, in %.1f hops against %.1f", with, without, hopsWith, hopsWithout)
	with, without = by(oneWay, "hops")
	loops, _ := by(oneWay, "loops")
	delivery, _ := by(oneWay, "delivery")
	f.claim("One-way links carry data, free of loops", with < without && loops == 0,
		"%.2f hops against %.2f; delivery %.3f, loops %g", with, without, delivery, loops)
}

func falling(values []float64) bool {
	return slices.IsSortedFunc(values, func(a, b float64) int { return -cmp.Compare(a, b) })
}
