package radio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/packet"
)

// The kinds of private TLV and of private LSA that these overlays use.
const (
	KindParts    = 1 // the flooding, adjacency, topology and metric in use
	KindPosition = 2
	KindQuality  = 3
	KindLengths  = 4
	KindCluster  = 5
	KindSynced   = 6 // an LSA
	KindOneWay   = 7 // an LSA
)

// Sizes on the wire.
const (
	IDLen        = 4
	TLVHeaderLen = 4
	// PrivateOverhead bounds the bytes that a private TLV takes beyond its payload.
	PrivateOverhead = TLVHeaderLen + privateHeaderLen + maxPadding

	privateHeaderLen = 6 // enterprise number, version and kind
	maxPadding       = 3
)

// AppendID appends a router ID.
func AppendID(b []byte, id packet.RouterID) []byte {
	return binary.BigEndian.AppendUint32(b, uint32(id))
}

// ID reads the router ID that b starts with.
func ID(b []byte) packet.RouterID { return packet.RouterID(binary.BigEndian.Uint32(b)) }

// IDs is a list of router IDs as it is on the wire. Bytes left over at its end are ignored.
type IDs []byte

// Len returns the number of IDs.
func (l IDs) Len() int { return len(l) / IDLen }

// At returns an ID by its place.
func (l IDs) At(i int) packet.RouterID { return ID(l[IDLen*i:]) }

// Index returns the place of an ID, or -1.
func (l IDs) Index(id packet.RouterID) int {
	for i := range l.Len() {
		if l.At(i) == id {
			return i
		}
	}
	return -1
}

// Contains reports whether the list has an ID.
func (l IDs) Contains(id packet.RouterID) bool { return l.Index(id) >= 0 }

// Find returns the value of the first TLV of a type.
func Find(tlvs []packet.TLV, typ uint16) (value []byte, ok bool) {
	for _, t := range tlvs {
		if t.Type == typ {
			return t.Value, true
		}
	}
	return nil, false
}

// SortLinks orders links by ID, and keeps one for each.
func SortLinks(links []manet.Link) []manet.Link {
	slices.SortFunc(links, func(a, b manet.Link) int { return cmp.Compare(a.ID, b.ID) })
	return slices.CompactFunc(links, func(a, b manet.Link) bool { return a.ID == b.ID })
}

// OwnKey returns the key of a router's private area-scope LSA of a kind. Other routers flood it and ignore it.
func OwnKey(v packet.Version, kind uint8, of packet.RouterID) packet.Key {
	if v == packet.V2 {
		const privateOpaqueType = 252 // RFC 5250 §9
		return packet.Key{Type: packet.V2OpaqueArea, ID: privateOpaqueType<<24 | packet.ID(kind), Adv: of}
	}
	const floodIfUnknown, areaScope, privateFunction = 0x8000, 0x2000, 8184 // RFC 4940
	return packet.Key{Type: floodIfUnknown | areaScope | privateFunction, ID: packet.ID(kind), Adv: of}
}

// reservedLen pads the start of a private LSA's body to eight bytes.
const reservedLen = 2

// StartLSA returns what the body of a private LSA starts with.
func StartLSA(kind uint8) []byte {
	return append(private.Append(nil, kind), make([]byte, reservedLen)...)
}

// Payload returns what follows that start, or nil if the LSA is flushed or not ours.
func Payload(lsa packet.LSA, h packet.LSAHeader, kind uint8) []byte {
	b, ok := private.Cut(lsa.Body(), kind)
	if !ok || len(b) < reservedLen || h.Age&^packet.DoNotAge >= packet.MaxAge {
		return nil
	}
	return b[reservedLen:]
}

// OwnLSA returns the payload of a router's private LSA of a kind, or nil if there is none.
func (r *Router) OwnLSA(kind uint8, of packet.RouterID) []byte {
	if lsa, header, ok := r.Lookup(OwnKey(r.Version(), kind, of)); ok {
		return Payload(lsa, header, kind)
	}
	return nil
}

// Publish sets the body of our private LSA of a kind, if it differs from the last. A nil body flushes it.
func (r *Router) Publish(kind uint8, last *[]byte, body []byte) {
	if bytes.Equal(*last, body) {
		return
	}
	key := OwnKey(r.Version(), kind, r.RouterID())
	if err := r.Originate(key.Type, key.ID, body); err == nil {
		*last = body
	} else if len(r.Ifaces) > 0 {
		r.Ifaces[0].Link.Warn(0, err)
	}
}
