package manet

import (
	"encoding/binary"

	"github.com/gospf/gospf/ospf/packet"
)

// PrivateType is the LLS TLV type of gospf's own extensions (RFC 5613 §2.6). A Hello has one for each kind.
const PrivateType = 32768

const (
	enterprise     = 32473 // the example number of RFC 5612
	privateVersion = 1
	privateHeader  = 6
)

// AppendPrivate appends what a private TLV's value starts with: the enterprise number, the version and the kind.
func AppendPrivate(b []byte, kind uint8) []byte {
	return append(binary.BigEndian.AppendUint32(b, enterprise), privateVersion, kind)
}

// CutPrivate returns what follows the start that [AppendPrivate] writes, if value has that start.
func CutPrivate(value []byte, kind uint8) (payload []byte, ok bool) {
	if len(value) < privateHeader || binary.BigEndian.Uint32(value) != enterprise ||
		value[4] != privateVersion || value[5] != kind {
		return nil, false
	}
	return value[privateHeader:], true
}

// FindPrivate returns the payload of the first private TLV of a kind.
func FindPrivate(tlvs []packet.TLV, kind uint8) (payload []byte, ok bool) {
	for _, t := range tlvs {
		if t.Type != PrivateType {
			continue
		}
		if payload, ok = CutPrivate(t.Value, kind); ok {
			return payload, true
		}
	}
	return nil, false
}
