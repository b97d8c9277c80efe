package conformance

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/conformance/internal/cases"
	"github.com/gospf/gospf/conformance/internal/routers"
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/internal/virtual"
)

// TestEngine runs every case, the slow ones too, against gospf's engine on the virtual clock.
// It must fail the cases that are listed as departures, and no others.
func TestEngine(t *testing.T) {
	for _, c := range cases.All() {
		for _, version := range c.Versions {
			t.Run(fmt.Sprintf("%s/v%d", c.ID, version), func(t *testing.T) {
				_, err := tester.Run(t.Context(), new(virtual.Bench), c.RFC, version, c.Script)
				_, failed := errors.AsType[*tester.Failure](err)
				switch departs := routers.Departures[c.ID] != ""; {
				case errors.Is(err, errors.ErrUnsupported):
					t.Skip(err)
				case departs && !failed:
					t.Errorf("got %v, want a failure; if this is mended, take it off the list of departures", err)
				case !departs && err != nil:
					t.Errorf("%s\n%v", c.Rule, err)
				}
			})
		}
	}
}

// mute is a router whose packets and routes stop showing after a time.
type mute struct {
	virtual.Bench
	after time.Duration
}

func (m *mute) Receive(until time.Duration) (*tester.Datagram, error) {
	for {
		if d, err := m.Bench.Receive(until); d == nil || d.At < m.after {
			return d, err
		}
	}
}

func (m *mute) Routes() ([]tester.Route, error) { return nil, nil }

func TestSilentRouterPassesNothing(t *testing.T) {
	for _, c := range cases.All() {
		for _, version := range c.Versions {
			_, err := tester.Run(t.Context(), new(mute), c.RFC, version, c.Script)
			if _, failed := errors.AsType[*tester.Failure](err); !failed && !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("%s on v%d: got %v, want a failure", c.ID, version, err)
			}
		}
	}
}

func TestSilenceCountsOnlyFromALiveRouter(t *testing.T) {
	c, _ := cases.Find("2328-10.3-init") // It ends by expecting no DD.
	_, err := tester.Run(t.Context(), &mute{after: 2 * time.Second}, c.RFC, 2, c.Script)
	if err == nil || !strings.Contains(err.Error(), "go on sending Hellos") {
		t.Errorf("got %v, want a failure for the missing Hellos", err)
	}
}

func TestCatalog(t *testing.T) {
	form := regexp.MustCompile(`^[0-9]{4}-[0-9A-F][0-9.]*(-[a-z0-9]+)+$`)
	seen, radio := map[string]bool{}, 0
	for _, c := range cases.All() {
		if !form.MatchString(c.ID) || seen[c.ID] || !strings.HasSuffix(c.Rule, ".") {
			t.Errorf("%s: want a unique ID of the form RFC-section-words, and a sentence as its rule", c.ID)
		}
		if seen[c.ID] = true; c.RFC == 5449 || c.RFC == 5820 {
			radio++
		}
	}
	if len(seen) < 300 || radio < 40 {
		t.Errorf("%d cases, %d of them for MANETs; want at least 300 and 40", len(seen), radio)
	}
}
