package ospf_test

import (
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

func TestARunningEngineKeepsItsIdentity(t *testing.T) {
	first := ospf.Config{RouterID: 1, Version: packet.V3, IPv4: true, InstanceID: 64}
	for name, change := range map[string]func(*ospf.Config){
		"router ID":   func(c *ospf.Config) { c.RouterID++ },
		"version":     func(c *ospf.Config) { c.Version = packet.V2 },
		"instance ID": func(c *ospf.Config) { c.InstanceID++ },
	} {
		engine, err := ospf.New(0, first)
		if err != nil {
			t.Fatal(err)
		}
		next := first
		if change(&next); next.Validate() != nil || engine.Configure(0, next) == nil {
			t.Errorf("another %s should be valid (%v), and be refused by a running engine", name, next.Validate())
		}
	}
}
