package ospf_test

import (
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// Without the U bit an unknown LSA has link scope, but a stub area goes by the scope that its type names.
func TestRFC5340_4_5_1_UnknownASScopeLSAInAStubArea(t *testing.T) {
	for kind, want := range map[ospf.AreaType]bool{ospf.NormalArea: true, ospf.StubArea: false, ospf.NSSA: false} {
		s := newScene(t, testnet.V3, 2)
		for _, r := range s.r {
			r.Config.Areas = []ospf.Area{{ID: 1, Type: kind}}
		}
		link := s.chain(inArea(wire, 1), s.r...)[0]
		s.Run(settle)
		key := packet.Key{Type: 0x4077, Adv: s.r[1].ID}
		s.inject(link.Ports[1], link.Ports[0], packet.NewLSA(packet.V3, packet.LSAHeader{Key: key, Seq: packet.InitialSeq}, nil))
		if held := slices.ContainsFunc(s.r[0].Database(), func(l ospf.LSAStatus) bool { return l.Header.Key == key }); held != want {
			t.Errorf("in a %s area it is held: %t", kind, held)
		}
	}
}
