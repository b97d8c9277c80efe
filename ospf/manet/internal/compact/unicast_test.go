package compact

import (
	"testing"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/packet"
)

func TestWhichRepairsGoByUnicast(t *testing.T) {
	const held, weak, good = 9, weakShare - 0.1, weakShare + 0.1
	holds := func(seq byte) message { return message{vector: vector{2, []byte{seq<<4 | vectorSkip}}} }
	asks := func(update bool) message { return message{requests: []request{{9, me, update}}} }
	router, prefixes := packet.Key{Type: packet.V3Router, Adv: 9}, prefixesOf(9)
	for name, c := range map[string]struct {
		share   float64
		prepare func(*station)
		heard   message
		unicast []packet.Key
		diffs   string
	}{
		"a request":            {weak, nil, asks(false), []packet.Key{router}, ""},
		"one for an update":    {weak, nil, asks(true), []packet.Key{router, prefixes}, ""},
		"over a good link":     {good, nil, asks(false), nil, "9#9* +7"},
		"in a crowd":           {weak, (*station).crowd, asks(false), nil, "9#9* +7"},
		"far behind":           {weak, nil, holds(held - unicastLag), []packet.Key{router}, ""},
		"less far":             {weak, nil, holds(held - unicastLag + 1), nil, "9#9* +7"},
		"behind a good link":   {good, nil, holds(held - unicastLag), nil, "9#9* +7"},
		"another can serve it": {weak, func(s *station) { s.know(1, 2, 2) }, holds(held - unicastLag), nil, "9#9* +7"},
		"but it asks this one": {weak, func(s *station) { s.know(1, 2, 2) }, asks(false), []packet.Key{router}, ""},
	} {
		s := line()
		if s.know(9, held, 7); c.prepare != nil {
			c.prepare(s)
		}
		c.heard.extended, c.heard.statuses = true, []linkStatus{{to: me, code: linkHeard, quality: c.share}}
		s.hear(2, c.heard)
		s.hear(1, telling(linkHeard))
		host.Want(t, name, s.Peer(2).Unicasts, c.unicast)
		host.Want(t, name+": to another", len(s.Peer(1).Unicasts), 0)
		host.Want(t, name+": in the Hello", s.diffs(), c.diffs)
	}
}

func TestOneHelloDrawsOnlySoManyUnicastLSAs(t *testing.T) {
	s := line()
	m := message{extended: true, statuses: []linkStatus{{to: me, code: linkHeard, quality: weakShare / 2}}}
	for id := range packet.RouterID(maxUnicast + 1) {
		s.know(200+id, 2, 7)
		m.requests = append(m.requests, request{200 + id, me, false})
	}
	s.hear(2, m)
	host.Want(t, "by unicast", len(s.Peer(2).Unicasts), maxUnicast)
	host.Want(t, "the rest in the Hello", len(s.said().diffs), 1)
}
