package ospf_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

func TestValidateNamesTheFault(t *testing.T) {
	twice := []ospf.VirtualLink{{Peer: 2}, {Peer: 2}}
	for _, c := range []struct {
		cfg  ospf.Config
		want string
	}{
		{ospf.Config{InstanceID: 63}, "<nil>"},
		{ospf.Config{InstanceID: 64}, "is one for IPv4"}, // its neighbors would misread its prefixes (RFC 5838 §2.1)
		{ospf.Config{InstanceID: 1, IPv4: true}, "is not one for IPv4"},
		{ospf.Config{SPF: ospf.Backoff{TimeToLearn: 3 * time.Second}}, "<nil>"},
		{ospf.Config{SPF: ospf.Backoff{TimeToLearn: time.Second, HoldDown: time.Second}}, "hold-down"}, // RFC 8405 §6
		{ospf.Config{Areas: []ospf.Area{{ID: 1, VirtualLinks: twice}}}, "0.0.0.2 is listed twice"},
		{ospf.Config{Areas: []ospf.Area{{ID: 1, Type: ospf.StubArea, VirtualLinks: twice[:1]}}}, "must cross a normal area"},
		{ospf.Config{Areas: []ospf.Area{{Type: ospf.NSSA}}}, "backbone must be a normal area"},
	} {
		c.cfg.RouterID, c.cfg.Version = 1, packet.V3
		if got := fmt.Sprint(c.cfg.Validate()); !strings.Contains(got, c.want) {
			t.Errorf("%+v gives %q, want %q", c.cfg, got, c.want)
		}
	}
}
