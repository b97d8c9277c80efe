package fsls_test

import (
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/fsls"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
)

// The ring of tick 8 covers the network, so the refresh comes 20 ticks after it, whoever served that ring.
func TestSoftStateRefreshesOnlyAfterSilence(t *testing.T) {
	for scope, want := range map[profile.Scope][]sent{
		profile.ScopeHSLS:   {{1, 2}, {2, 4}, {4, 8}, {8, 0}, {28, 0}, {48, 0}},
		profile.ScopeAFHSLS: {{1, 0x91}, {28, 0}, {48, 0}},
	} {
		r := newRow(t, testnet.V3, 12, scoped(scope))
		spec := r.Radio.Ports[0].Overlay.(fsls.Spec)
		spec.SoftState = true
		r.Radio.Ports[0].Overlay = spec
		r.Run(rest)
		for before := r.held(r.first, r.first).Header.Seq; ; r.Run(te / 4) { // until just after a refresh
			if l := r.held(r.first, r.first); l.Header.Seq != before && l.LSA.Body()[1] == 0 {
				break
			}
		}
		r.Run(te / 4)
		if got := r.watch(50, at(1)); !slices.Equal(got, want) {
			t.Errorf("%s sent %v, want %v", scope, got, want)
		}
		r.Until(0, r.SameDatabases)
	}
}
