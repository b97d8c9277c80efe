package papers

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/sim/internal/sweep"
)

const (
	// appendixEFlags are the scenario of RFC 5614, Appendix E.
	appendixEFlags = " --nodes 20,40,60 --area 500x500 --range 250 --speed 10 --rate 11000 --duration 100 --spread-ids=true" +
		" --flows 1 --flow-shuffle=true --flow-rate 50 --flow-bytes 40"
	fadingFlags = " --fading=true --nodes 30 --area 1000x500 --range 250 --speed 0,10 --duration 100 --spread-ids=true" +
		" --flows 1 --flow-shuffle=true --flow-rate 40 --flow-bytes 512 --step 250ms --queue 500"
)

var besideMDR = Experiment{
	Name: "rfc5614", Title: "The default profile beside OSPF-MDR",
	sweeps: []string{
		"--profile default,mdr" + appendixEFlags,
		"--profile mdr --lsa-fullness minimal" + appendixEFlags,
		"--profile default,mdr" + fadingFlags,
		"--profile mdr --metric etx" + fadingFlags,
	},
	read: readBesideMDR,
}

func readBesideMDR(f *Findings, outcomes [][]sweep.Outcome) {
	name := func(o sweep.Outcome) string {
		if variant := cmp.Or(valueOf(o, "lsa-fullness"), valueOf(o, "metric")); variant != "" {
			return "mdr, " + variant
		}
		return valueOf(o, "profile")
	}
	table := func(all []sweep.Outcome, key string, values []string, measures ...string) {
		f.table(slices.Concat([]string{key, "profile"}, measures)...)
		for _, value := range values {
			for _, o := range where(all, key, value) {
				row := []string{value, name(o)}
				for _, m := range measures {
					row = append(row, mean(o, m))
				}
				f.row(row...)
			}
		}
	}
	table(slices.Concat(outcomes[:2]...), "nodes", []string{"20", "40", "60"}, "control-kbit-s", "data-delivery", "data-hops")
	table(slices.Concat(outcomes[2:]...), "speed", []string{"0", "10"}, "control-kbit-s", "data-delivery", "air-ms")
}
