package ospf_test

import (
	"flag"
	"testing"

	"github.com/gospf/gospf/ospf/internal/testnet"
)

var seeds = flag.Int("seeds", 15, "random graphs for each family")

func eachFamily(t *testing.T, test func(*testing.T, testnet.Family)) {
	for _, f := range testnet.Families {
		t.Run(f.String(), func(t *testing.T) { test(t, f) })
	}
}
