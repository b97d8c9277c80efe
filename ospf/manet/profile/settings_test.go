package profile_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf/manet/profile"
)

func TestSettingsThatCannotWorkAreRefusedWithTheReason(t *testing.T) {
	for want, s := range map[string]settings{
		`unknown profile "olsr": use default, classic,`: {Profile: "olsr"},
		`unknown flooding "gossip"`:                     {Flooding: "gossip"},
		`unknown metric "rtt"`:                          {Metric: "rtt"},
		"willingness is 7: use 1 to 6":                  {Willingness: 7},
		"min-link-quality is 60":                        {MinLinkQuality: 60},
		"radio-range is NaN":                            {RadioRange: math.NaN()},
		"signal-floor is 90":                            {SignalFloor: 90},
		`flooding "mpr" reads whole neighbor lists`:     {Profile: profile.MPROSPF, IncrementalHellos: true},
		`adjacency "slot-u" reads whole`:                {Profile: profile.ORSP, Adjacency: "slot-u", IncrementalHellos: true},
		`topology "path-mpr" reads whole`:               {Profile: profile.ORSP, Topology: "path-mpr", IncrementalHellos: true},
	} {
		if _, err := profile.New(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// The engine restarts an interface whose spec has changed.
func TestTheSameChoiceInOtherWordsIsTheSameSpec(t *testing.T) {
	a := manetPort(t, settings{Profile: "MPR-OSPF"}).Overlay
	b := manetPort(t, settings{Profile: profile.MPROSPF, Flooding: " Mpr ", Willingness: 3}).Overlay
	if !reflect.DeepEqual(a, b) {
		t.Errorf("%#v differs from %#v", a, b)
	}
}

func TestASpecNamesItsReplacedParts(t *testing.T) {
	s := settings{Profile: profile.ORSP, Flooding: profile.FloodOverlapping, Topology: profile.TopologyAll, Metric: profile.MetricETX}
	if got, want := manetPort(t, s).Overlay.String(), "or-sp topology=all metric=etx"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestInterfacesOfAnAreaMustAgreeOnTopologyAndScope(t *testing.T) {
	if err := profile.CheckArea(mprOSPF, settings{Profile: profile.SlotU, Metric: profile.MetricETX}); err != nil {
		t.Error(err)
	}
	for want, other := range map[string]settings{
		`topology "path-mpr" and another "adjacent": set the same topology`: orSP,
		`scope "none" and another "hsls"`:                                   {Profile: profile.MPROSPF, Scope: profile.ScopeHSLS},
	} {
		if err := profile.CheckArea(mprOSPF, mprOSPF, other); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
