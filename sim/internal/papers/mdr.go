package papers

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/sim/internal/chart"
	"github.com/gospf/gospf/sim/internal/sweep"
)

const appendixEFlags = " --range 250,200 --area 500x500 --speed 10 --rate 11000 --flows 1 --flow-shuffle=true --flow-bytes 40"

// The work of a second grows with the cube of the routers in one area, so large cases are short, with more data packets.
var appendixE = Experiment{
	Name: "rfc5614", Title: "The scenario of RFC 5614, Appendix E",
	sweeps: []string{
		"--nodes 20,40 --duration 240 --flow-rate 10" + appendixEFlags,
		"--nodes 80,120,200 --duration 60 --flow-rate 100" + appendixEFlags,
	},
	read: readAppendixE,
}

// mdr is a column of the RFC's tables for OSPF-MDR with minimal LSAs, its leanest form.
type mdr struct{ kbps, delivery, hops, neighbors, neighborChanges float64 }

// mdrTables holds Tables 5 and 7, by range and number of routers.
var mdrTables = map[float64]map[int]mdr{
	250: {
		20: {15.5, .968, 1.466, 11.38, .173}, 40: {41.6, .968, 1.387, 25.82, .372}, 80: {132.9, .953, 1.412, 50.13, .752},
		120: {246.3, .962, 1.407, 75.87, 1.223}, 200: {637.4, .951, 1.411, 125.59, 2.136},
	},
	200: {
		20: {24.0, .930, 1.853, 7.64, .199}, 40: {63.6, .927, 1.714, 18.12, .482}, 80: {195.2, .907, 1.743, 35.29, .959},
		120: {346.9, .907, 1.727, 52.99, 1.525}, 200: {824.6, .902, 1.747, 86.74, 2.611},
	},
}

func readAppendixE(f *Findings, outcomes [][]sweep.Outcome) {
	lines := chart.Lines{Title: "Control traffic, kbit/s", XLabel: "routers"}
	f.table("range", "routers", "kbit/s, MDR", "gospf", "delivery, MDR", "gospf", "hops, MDR", "gospf",
		"neighbors, MDR", "gospf", "their changes a second, MDR", "gospf")
	for _, reach := range []string{"250", "200"} {
		for _, o := range where(slices.Concat(outcomes...), "range", reach) {
			nodes := o.Scenario.Nodes
			theirs := mdrTables[o.Scenario.Radio.Range][nodes]
			f.row(reach, fmt.Sprint(nodes),
				fmt.Sprintf("%.1f", theirs.kbps), mean(o, "control-kbit-s"),
				fmt.Sprintf("%.3f", theirs.delivery), mean(o, "data-delivery"),
				fmt.Sprintf("%.3f", theirs.hops), mean(o, "data-hops"),
				fmt.Sprintf("%.2f", theirs.neighbors), mean(o, "neighbors-per-node"),
				fmt.Sprintf("%.3f", theirs.neighborChanges), mean(o, "neighbor-changes-per-node-s"))
			lines.Add("MDR, "+reach+" m", chart.Point{X: float64(nodes), Y: theirs.kbps})
			lines.Add("gospf, "+reach+" m", chart.Point{X: float64(nodes), Y: o.Of("control-kbit-s").Mean})
		}
	}
	f.Charts["rfc5614.svg"] = lines.SVG()
}
