package compact

import (
	"encoding/binary"
	"math"

	"github.com/gospf/gospf/ospf/packet"
)

// A short name is a router ID modulo a prime. It takes one byte if no other known router has the same remainder by
// the first prime, else two if none has by the second, and else it is written in full.
const (
	oneByteNames = 223
	twoByteNames = 7919
	fullName     = 0xff // the first byte of a name that gives the ID as version 1 does

	// unknownRouter stands for a short name that fits no known router, or several.
	unknownRouter packet.RouterID = 0
)

// names resolves short names among the routers that have a router-LSA. The zero value knows none.
type names struct {
	one [oneByteNames]bearers
	two map[uint16]bearers
}

// bearers are the routers with one name. While there is just one, xor is its ID.
type bearers struct {
	count int32
	xor   packet.RouterID
}

func (b bearers) only() packet.RouterID {
	if b.count != 1 {
		return unknownRouter
	}
	return b.xor
}

func (n *names) add(id packet.RouterID)    { n.change(id, 1) }
func (n *names) remove(id packet.RouterID) { n.change(id, -1) }

func (n *names) change(id packet.RouterID, by int32) {
	one, long := &n.one[id%oneByteNames], uint16(id%twoByteNames)
	*one = bearers{one.count + by, one.xor ^ id}
	if n.two == nil {
		n.two = map[uint16]bearers{}
	}
	if n.two[long] = (bearers{n.two[long].count + by, n.two[long].xor ^ id}); n.two[long].count == 0 {
		delete(n.two, long)
	}
}

// append writes the shortest name that fits no other router.
func (n *names) append(b []byte, id, sender packet.RouterID) []byte {
	if name := id % oneByteNames; n.one[name].only() == id {
		return append(b, byte(name))
	}
	if name := uint16(id % twoByteNames); n.two[name].only() == id {
		return append(b, oneByteNames+byte(name>>8), byte(name))
	}
	return appendFullName(b, id, sender)
}

func appendFullName(b []byte, id, sender packet.RouterID) []byte {
	return binary.AppendUvarint(append(b, fullName), uint64(id^sender))
}

// read takes a name, and reports whether it was a short one.
func (n *names) read(r *reader) (id packet.RouterID, short bool) {
	switch first := r.fixed(1); {
	case first < oneByteNames:
		return n.one[first].only(), true
	case first < fullName:
		return n.two[uint16((first-oneByteNames)<<8|r.fixed(1))].only(), true
	}
	return packet.RouterID(r.number(math.MaxUint32)) ^ r.sender, false
}
