package decode

import (
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// challengeStart is the enterprise number, version and kind of gospf's challenge TLV (docs/security.md).
var challengeStart = []byte{0, 0, 0x7e, 0xd9, 1, 32}

func (v *llsView) challenge(b []byte, mark uint16) bool {
	const indexLen, countsLen, challengeLen, answerLen = 2, 2, 12, 8
	if len(b) < indexLen {
		return false
	}
	v.Name, v.Index = "challenge", fmt.Sprintf("%04x%04x", be.Uint16(b), mark)
	if b = b[indexLen:]; len(b) < countsLen {
		return true
	}
	asked, answered, b := challengeLen*int(b[0]), answerLen*int(b[1]), b[countsLen:]
	if len(b) < asked+answered {
		return false
	}
	for c := range slices.Chunk(b[:asked], challengeLen) {
		v.Challenges = append(v.Challenges, fmt.Sprintf("%s:%x", packet.RouterID(be.Uint32(c)), c[4:]))
	}
	for a := range slices.Chunk(b[asked:asked+answered], answerLen) {
		v.Answers = append(v.Answers, hex.EncodeToString(a))
	}
	return true
}
