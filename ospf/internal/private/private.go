// Package private frames gospf's own TLVs and LSAs.
package private

import (
	"encoding/binary"

	"github.com/gospf/gospf/ospf/packet"
)

// Type is the LLS TLV type of gospf's own extensions (RFC 5613 §2.6). A Hello has one for each kind.
const Type = 32768

const (
	enterprise = 32473 // the example number of RFC 5612
	version    = 1
	headerLen  = 6
)

// Append appends what a private TLV's value starts with: the enterprise number, the version and the kind.
func Append(b []byte, kind uint8) []byte {
	return append(binary.BigEndian.AppendUint32(b, enterprise), version, kind)
}

// Cut returns what follows the start that [Append] writes, if value has that start.
func Cut(value []byte, kind uint8) (payload []byte, ok bool) {
	if len(value) < headerLen || binary.BigEndian.Uint32(value) != enterprise ||
		value[4] != version || value[5] != kind {
		return nil, false
	}
	return value[headerLen:], true
}

// Find returns the payload of the first private TLV of a kind.
func Find(tlvs []packet.TLV, kind uint8) (payload []byte, ok bool) {
	for _, t := range tlvs {
		if t.Type != Type {
			continue
		}
		if payload, ok = Cut(t.Value, kind); ok {
			return payload, true
		}
	}
	return nil, false
}
