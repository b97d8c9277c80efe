package config

import (
	"strings"
	"testing"
	"time"
)

const withInterface = "\n[[instance.interface]]\nname = 'eth0'\n"

func TestFailoverKeysAreABooleanOrATable(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"false": 0, "true": 120 * time.Second, "{restart-interval = 30}": 30 * time.Second, "{enabled = false, restart-interval = 30}": 0,
	} {
		bfd := strings.ReplaceAll(text, "restart-interval", "min-interval")
		in := mustParse(t, "[[instance]]\nversion = 2\ngraceful-restart = "+text+withInterface+"bfd = "+bfd).Instances[0]
		if got, on := in.GracefulRestart.Period(), in.Interfaces[0].BFD.On(); got != want || on != (want != 0) {
			t.Errorf("%s: the grace period is %v, and BFD is %v", text, got, on)
		}
	}
}

func TestFailoverKeysOutOfRange(t *testing.T) {
	for text, want := range map[string]string{
		"graceful-restart.restart-interval = 1801":          "f:3: instance.graceful-restart.restart-interval: 30m1s is out of range",
		withInterface + "bfd.min-interval = 300":            `f:6: instance.interface.bfd.min-interval: 5m0s is out of range: use "10ms" to 60 seconds`,
		withInterface + "dlep.heartbeat-interval = 0.5":     "500ms is out of range",
		withInterface + "dlep.modem = '224.0.0.117'":        "leave the key out to discover",
		withInterface + "bfd.local-multiplier = 0":          "cannot be zero",
		withInterface + "bfd.required-min-rx-interval=1e-3": "1ms is out of range",
	} {
		if _, err := Parse("f", []byte("[[instance]]\nversion = 2\n"+text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
