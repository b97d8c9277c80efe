package frrimport

import (
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/gospf/gospf/config"
)

// permits reads a list as FRR does.
func (f filter) permits(p netip.Prefix) bool {
	for _, r := range f {
		if r.prefix.Contains(p.Addr()) && p.Bits() >= r.least && p.Bits() <= r.most {
			return r.permit
		}
	}
	return false
}

func TestCombinedListsMeanTheSameInGospf(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	prefix := func() netip.Prefix {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(r.Uint32())}), r.IntN(5)).Masked()
	}
	list := func() (f filter) {
		for range r.IntN(5) {
			p := prefix()
			least := p.Bits() + r.IntN(2)
			f = append(f, rule{r.IntN(3) > 0, p, least, []int{least, least + 1, 32}[r.IntN(3)]})
		}
		return f
	}
	for range 2000 {
		denied, wanted := list(), list()
		both, err := denied.not(true).and(wanted)
		got := make(config.Filter, len(both))
		for i := 0; err == nil && i < len(both); i++ {
			err = got[i].UnmarshalText([]byte(both[i].String()))
		}
		if err != nil {
			t.Fatal(err)
		}
		for range 30 {
			if p := prefix(); (len(got) > 0 && got.Permits(p)) != (!denied.permits(p) && wanted.permits(p)) {
				t.Fatalf("not %v and %v gives %v, which is wrong for %s", denied, wanted, both, p)
			}
		}
	}
}
