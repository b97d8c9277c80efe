package frrimport

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
)

// keyedConfig is router n of two. It has a link with a key chain, one with a long key, and a virtual link over a third.
func keyedConfig(n int, moreKeys string) string {
	text := "key chain first\n key 1\n  key-string old\n  cryptographic-algorithm hmac-sha-256\n exit\n" + moreKeys + "exit\n" +
		"key chain long\n key 1\n  key-string " + strings.Repeat("x", 50) + "\n  cryptographic-algorithm hmac-sha-256\n exit\nexit\n"
	for area, name := range []string{"transit", "first", "long"} {
		text += fmt.Sprintf("interface %s\n ip ospf area %d\n ip ospf hello-interval 1\n ip ospf network point-to-point\n", name, area+1)
		if name != "transit" {
			text += " ip ospf authentication key-chain " + name + "\n"
		}
		text += "exit\n"
	}
	return text + fmt.Sprintf(`interface lo
 ip ospf area 0
exit
router ospf
 ospf router-id 10.255.0.%d
 area 1 virtual-link 10.255.0.%d hello-interval 1 retransmit-interval 5 retransmit-window 50 transmit-delay 1 dead-interval 4
 area 1 virtual-link 10.255.0.%[2]d authentication key-chain first
exit
`, n, 3-n)
}

// The imported router has a second key that FRR has not been given yet.
func TestImportOfFRR10KeepsEveryKeyedAdjacency(t *testing.T) {
	netnstest.Require(t, testbed.FRR.Missing())
	if !frr.AtLeast(10, 2) {
		t.Skip("the configuration is FRR 10's: set GOSPF_PEERS")
	}
	t.Parallel()
	netnstest.New(t, "probe")
	n := &testbed.Network{Protocols: []peer.Protocol{peer.V2}}
	t.Cleanup(n.Close)
	for _, name := range []string{"imported", "frr"} {
		_, err := n.AddRouter(name, testbed.FRR, 0)
		netnstest.Must(t, err)
	}
	for _, name := range []string{"transit", "first", "long"} {
		_, err := n.AddLink(peer.Interface{Name: name}, n.Routers...)
		netnstest.Must(t, err)
	}
	const newKey = " key 2\n  key-string new\n  cryptographic-algorithm hmac-sha-256\n exit\n"
	other, err := frr.StartDaemons(n.Routers[1].Namespace, map[string]string{"ospfd": keyedConfig(2, "")})
	netnstest.Must(t, err, start(n.Routers[0], []File{{"frr.conf", []byte("frr version 10.3\n" + keyedConfig(1, newKey))}}, true))
	netnstest.Eventually(t, func() error {
		out, err := other.Ask("ospfd", "show ip ospf neighbor")
		if strings.Count(out, "Full") != 4 {
			return fmt.Errorf("FRR lacks some of four adjacencies (%w):\n%s", err, out)
		}
		return nil
	})
}
