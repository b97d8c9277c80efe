package decode

import (
	"encoding/hex"
	"slices"
	"testing"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/ospf/packet"
)

const wholeChallenge = "00007ed90120" + "abcd" + "0101" + "0a000002" + "1122334455667788" + "99aabbccddeeff00"

func TestTheChallengeTLVIsSpelledOut(t *testing.T) {
	key := &packet.AuthKey{ID: 1, Algorithm: packet.HMACSHA256, Secret: packet.Secret("k")}
	for _, v := range []packet.Version{packet.V2, packet.V3} {
		read := func(text string) llsView {
			value, _ := hex.DecodeString(text)
			p := packet.Packet{Version: v, Type: packet.TypeHello, AuthReserved: 0x1234, LLS: []packet.TLV{{Type: tlvPrivate, Value: value}}}
			p.Hello.Options = packet.OptL(v)
			return describe(capture.Datagram{Src: source(v), Dst: packet.AllSPFRouters(v), Payload: seal(p, key)}).LLS[0]
		}
		got := read(wholeChallenge)
		if got.Name != "challenge" || got.Index != "abcd1234" ||
			!slices.Equal(got.Challenges, []string{"10.0.0.2:1122334455667788"}) || !slices.Equal(got.Answers, []string{"99aabbccddeeff00"}) {
			t.Errorf("OSPFv%d: %+v", v, got)
		}
		if short := wholeChallenge[:len(wholeChallenge)-2]; read(short).Value != short {
			t.Errorf("OSPFv%d, cut short: %+v", v, read(short))
		}
	}
}
