package sim_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/sim"
)

// outdoors returns 30 routers on fading 802.11a that run as gospfd does without a file, and send 40 packets a second.
func outdoors(t *testing.T, settings profile.Settings, width, speed float64) sim.Scenario {
	s := with(t, sim.Default(), settings)
	s.Nodes, s.Width, s.Height, s.MinSpeed, s.Speed = 30, width, 500, speed/10, speed
	s.Radio, s.Protocol, s.SpreadIDs = sim.Radio{Range: 250, Queue: 500, Fading: true}, sim.DualStack, true
	s.Flows = sim.Flows{Count: 40, Rate: 1, Bytes: 512, Shuffle: true}
	s.Step, s.Duration = 250*time.Millisecond, 70*time.Second
	return s
}

func TestMeasuredCostsDeliverMoreForLessOnAFadingChannel(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ width, speed, delivery, kbits float64 }{
		"at rest": {1200, 0, 0.975, 60}, "moving": {1000, 10, 0.965, 70},
	} {
		measured := run(t, outdoors(t, profile.Settings{}, c.width, c.speed), sim.Options{})
		fixed := run(t, outdoors(t, profile.Settings{Metric: profile.MetricFixed}, c.width, c.speed), sim.Options{})
		if measured.DataDelivery < c.delivery || measured.Control > c.kbits || fixed.DataDelivery > 0.9 || measured.Airtime > 0.8*fixed.Airtime {
			t.Errorf("%s: delivery %.3f for %.0f kbit/s and %.4f s of air; with fixed costs %.3f for %.4f s",
				name, measured.DataDelivery, measured.Control, measured.Airtime, fixed.DataDelivery, fixed.Airtime)
		}
	}
}

// Each of twoLinkMaps is a wire to a radio link that passes half the frames one way, and all the other way.
var twoLinkMaps = map[string]string{
	"meshnet-lab": `{"links": [{"source": "w", "target": 7, "type": "vpn"},
		{"source": 7, "target": 9, "type": "wifi", "source_tq": 0.5, "target_tq": 1}]}`,
	"NetJSON": `{"type": "NetworkGraph", "metric": "ETX", "nodes": [], "links": [
		{"source": "10.0.0.3", "target": "10.0.0.1", "cost": 1, "properties": {"type": "ethernet"}},
		{"source": "10.0.0.1", "target": "10.0.0.2", "cost": 2, "properties": {"nlq": 0.5, "lq": 1}}]}`,
}

func TestAMapGivesLinksTheirQuality(t *testing.T) {
	for name, text := range twoLinkMaps {
		s := with(t, sim.Default(), profile.Settings{})
		var err error
		if s.Map, err = sim.ParseMap(text); err != nil {
			t.Fatal(err)
		}
		s.Radio.Tries, s.Warmup, s.Duration = 2, time.Minute, 70*time.Second
		// Two pairs of six cross the poor way, with a chance of 3/4.
		if r := run(t, s, sim.Options{}); r.Delivery != 1 || math.Abs(r.ExpectedDelivery-5.5/6) > 1e-9 || r.Wired == 0 {
			t.Errorf("%s: delivery %v, expected delivery %v, %v kbit/s on wires", name, r.Delivery, r.ExpectedDelivery, r.Wired)
		}
	}
}

func TestABadMapIsRefusedWithItsFault(t *testing.T) {
	for text, want := range map[string]string{
		`links`:         "not a map",
		`{"nodes": []}`: `no "links"`,
		`{"links": [{"source": 1, "target": 1}]}`:                  "link 1 needs",
		`{"links": [{"source": 1, "target": 2, "source_tq": 90}]}`: "a share from 0 to 1",
		`{"links": [{"source": 1, "target": 2, "type": "vpn"}]}`:   "no radio link",
	} {
		if _, err := sim.ParseMap(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzMap(f *testing.F) {
	for _, text := range twoLinkMaps {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := sim.ParseMap(text); err == nil && m.Routers() < 2 {
			t.Errorf("a map of %d routers", m.Routers())
		}
	})
}
