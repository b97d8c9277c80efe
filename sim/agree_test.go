package sim

import (
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

func TestOnlyAFreshRefreshMayDiffer(t *testing.T) {
	of := func(seq packet.SeqNum, age uint16, body string) instance {
		return instance{packet.LSAHeader{Seq: seq, Age: age}, []byte(body)}
	}
	held := of(5, 1800, "links")
	for name, c := range map[string]struct {
		other instance
		want  bool
	}{
		"the same":            {of(5, 1803, "links"), true},
		"a refresh under way": {of(6, 1, "links"), true},
		"a missed refresh":    {of(6, 11, "links"), false},
		"two refreshes":       {of(7, 1, "links"), false},
		"a change":            {of(6, 1, "other"), false},
		"other options":       {instance{packet.LSAHeader{Seq: 5, Checksum: 1}, held.body}, false},
		"a rival":             {of(5, 1800, "other"), false},
	} {
		if held.agrees(c.other) != c.want || c.other.agrees(held) != c.want {
			t.Errorf("%s: want agreement to be %t", name, c.want)
		}
	}
}
