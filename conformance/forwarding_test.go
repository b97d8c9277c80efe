package conformance

import (
	"errors"
	"net/netip"
	"testing"

	"github.com/gospf/gospf/conformance/internal/cases"
	"github.com/gospf/gospf/conformance/internal/routers"
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/internal/virtual"
)

// opaque is a router that shows its routes only by forwarding packets.
type opaque struct {
	virtual.Bench
	// dropsLastHop is a fault.
	dropsLastHop bool
}

func (*opaque) Routes() ([]tester.Route, error) { return nil, tester.ErrNoTable }

func (o *opaque) Probe(dst netip.Addr) ([]tester.Hop, error) {
	routes, err := o.Bench.Routes()
	var longest tester.Route
	for _, r := range routes {
		if r.Prefix.Contains(dst) && r.Prefix.Bits() > longest.Prefix.Bits() {
			longest = r
		}
	}
	if o.dropsLastHop && len(longest.Hops) > 1 {
		return longest.Hops[:len(longest.Hops)-1], err
	}
	return longest.Hops, err
}

func TestForwardingNeverFailsASoundRouter(t *testing.T) {
	selected, _ := Select(Filter{Sections: []string{"16", "2.5", "4.8", "E"}, RFCs: []int{2328, 3101, 5340}})
	var skipped []string
	for _, s := range selected {
		c, _ := cases.Find(s.ID)
		_, err := tester.Run(t.Context(), new(opaque), c.RFC, c.Versions[0], c.Script)
		if errors.Is(err, errors.ErrUnsupported) {
			skipped = append(skipped, c.ID)
		} else if err != nil && routers.Departures[c.ID] == "" {
			t.Errorf("%s: %v", c.ID, err)
		}
	}
	if len(skipped) > len(selected)/10 {
		t.Errorf("of %d cases, these were skipped: %v", len(selected), skipped)
	}
}

func TestForwardingShowsAMissingNextHop(t *testing.T) {
	c, _ := cases.Find("2328-16.8-equal-paths")
	_, err := tester.Run(t.Context(), &opaque{dropsLastHop: true}, c.RFC, 2, c.Script)
	if _, failed := errors.AsType[*tester.Failure](err); !failed {
		t.Errorf("got %v, want a failure", err)
	}
}
