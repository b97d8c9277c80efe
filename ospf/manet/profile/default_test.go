package profile_test

import (
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
)

func TestOneWayLinksReplaceTheDefaultProfileAloud(t *testing.T) {
	for name, warns := range map[profile.Name]bool{"": true, profile.MPROSPF: false} {
		spec, err := profile.New(profile.Settings{Profile: name, OneWayLinks: true})
		if err != nil {
			t.Fatal(err)
		}
		f := testnet.New(t, testnet.V3, 1).Line(2, ospf.Interface{Overlay: spec})
		f.Run(5 * time.Second)
		if p := f.Routers[0].Problems(); (len(p) == 1 && strings.Contains(p[0].Message, `runs "mpr-ospf"`)) != warns {
			t.Errorf("with profile %q the problems are %+v", name, p)
		}
	}
}

func TestWhatOnlyTheDefaultProfileHasIsRefusedElsewhere(t *testing.T) {
	for want, s := range map[string]profile.Settings{
		"leave incremental-hellos out": {IncrementalHellos: true},
		`use "etx"`:                    {Profile: profile.MPROSPF, Metric: profile.MetricQuality},
		`use "aiamd"`:                  {Flooding: profile.FloodAll, Timers: profile.TimersAdaptive},
	} {
		if _, err := profile.New(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", s, err, want)
		}
	}
}
