package testnet

import (
	"slices"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/packet"
)

// fault is something that a script can do to one among the first packets of a type.
type fault struct {
	on    packet.Type
	among int
	do    func(*victim)
}

var tlvFaults = []fault{
	{packet.TypeHello, 40, inTLV(func(v *victim, b []byte) []byte { b[v.place%len(b)] = v.value; return b })},
	{packet.TypeHello, 40, inTLV(func(v *victim, b []byte) []byte { b[v.place%len(b)] ^= 1 << (v.value % 8); return b })},
	{packet.TypeHello, 40, inTLV(func(v *victim, b []byte) []byte { return slices.Insert(b, v.place%(len(b)+1), v.value) })},
	{packet.TypeHello, 40, inTLV(func(v *victim, b []byte) []byte { return b[:int(v.value)%len(b)] })},
	{packet.TypeHello, 40, (*victim).addTLV},
}

var packetFaults = []fault{
	{packet.TypeHello, 128, (*victim).overwrite},
	{packet.TypeDD, 32, (*victim).overwrite},
	{packet.TypeRequest, 8, (*victim).overwrite},
	{packet.TypeUpdate, 48, (*victim).overwrite},
	{packet.TypeAck, 16, (*victim).overwrite},
	{packet.TypeHello, 128, (*victim).replay},
	{packet.TypeDD, 32, (*victim).replay},
	{packet.TypeUpdate, 48, (*victim).replay},
	{packet.TypeHello, 128, (*victim).restart},
	{packet.TypeHello, 128, forge(func(v *victim, _ *packet.LSAHeader, body []byte) { body[v.place%len(body)] = v.value })},
	{packet.TypeHello, 128, forge(func(v *victim, _ *packet.LSAHeader, body []byte) { body[v.place%len(body)] ^= 1 << (v.value % 8) })},
	{packet.TypeHello, 128, forge(func(v *victim, h *packet.LSAHeader, _ []byte) { h.Age = packet.MaxAge - uint16(v.value) })},
	{packet.TypeHello, 128, forge(func(v *victim, h *packet.LSAHeader, _ []byte) { h.Seq = packet.MaxSeq - packet.SeqNum(v.value%4) })},
	{packet.TypeHello, 128, forge(func(v *victim, h *packet.LSAHeader, _ []byte) { h.Adv = packet.RouterID(v.value % 8) })},
	{packet.TypeHello, 128, forge(func(v *victim, h *packet.LSAHeader, _ []byte) { h.ID ^= packet.ID(v.value) })},
	{packet.TypeHello, 128, forge(func(v *victim, h *packet.LSAHeader, _ []byte) { h.Type = h.Type&^0xf | packet.LSType(v.value%16) })},
	{packet.TypeHello, 128, (*victim).forgeGrace},
}

// victim is a packet under a step's hands.
type victim struct {
	ospf.Datagram
	packet.Packet
	final bool // Datagram is to go as it is

	from    *Router
	earlier []ospf.Datagram
	place   int
	value   byte
}

func (v *victim) seal() ospf.Datagram {
	if !v.final {
		for k, lsa := range v.LSAs {
			v.LSAs[k] = packet.NewLSA(v.Version, lsa.Header(v.Version), lsa.Body())
		}
		v.Payload = v.Seal(nil, v.Src, v.Dst, nil, 0)
	}
	return v.Datagram
}

func (v *victim) overwrite() {
	v.Payload = slices.Clone(v.Payload)
	v.Payload[v.place%len(v.Payload)] = v.value
	v.final = v.Parse(v.Payload) != nil
}

// replay sends an earlier packet from the same address instead, or nothing.
func (v *victim) replay() {
	v.Payload, v.final = nil, true
	if d := v.earlier[(v.place<<8|int(v.value))%len(v.earlier)]; d.Src == v.Src {
		v.Datagram = d
	}
}

func (v *victim) restart() { v.from.Restart() }

func inTLV(edit func(*victim, []byte) []byte) func(*victim) {
	return func(v *victim) {
		if len(v.LLS) == 0 {
			return
		}
		if t := &v.LLS[v.place/32%len(v.LLS)]; len(t.Value) > 0 {
			t.Value = edit(v, slices.Clone(t.Value))
		}
	}
}

// addTLV puts in front a standard or a private TLV that names router 0.0.0.1. Further steps may edit it.
func (v *victim) addTLV() {
	const standard = 12
	t := packet.TLV{Type: uint16(v.place % 32), Value: []byte{v.value, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, v.value}}
	if t.Type >= standard {
		t = packet.TLV{Type: private.Type, Value: append(private.Append(nil, uint8(t.Type-standard)), t.Value...)}
	}
	v.LLS = slices.Insert(v.LLS, 0, t)
	v.Hello.Options |= packet.OptL(v.Version)
}

// forge sends, in place of a Hello, an edited next instance of an LSA that the sender holds.
func forge(edit func(*victim, *packet.LSAHeader, []byte)) func(*victim) {
	return func(v *victim) {
		if v.from.Engine == nil {
			return
		}
		held := v.from.Database()
		if len(held) == 0 {
			return
		}
		l := held[(v.place+int(v.value)/8)%len(held)]
		if h, body := l.Header, slices.Clone(l.LSA.Body()); len(body) > 0 {
			h.Seq++
			edit(v, &h, body)
			v.Type, v.LSAs = packet.TypeUpdate, []packet.LSA{packet.NewLSA(v.Version, h, body)}
		}
	}
}

func (v *victim) forgeGrace() {
	h := packet.LSAHeader{Key: packet.Key{Type: packet.V3Grace, Adv: v.RouterID}, Seq: packet.InitialSeq + packet.SeqNum(v.place)}
	if v.Version == packet.V2 {
		h.Type, h.ID = packet.V2OpaqueLink, 3<<24
	}
	grace := packet.GraceLSA{Period: uint32(v.value % 32), Addr: v.Src}
	v.Type, v.LSAs = packet.TypeUpdate, []packet.LSA{packet.NewLSA(v.Version, h, grace.Append(nil, v.Version))}
}
