package slotospf

import (
	"fmt"
	"testing"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/internal/radiotest"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

type ids = []packet.RouterID

func newRadio(lengths map[packet.RouterID]float64) (*host.Link, *radio.Iface) {
	var length func(*radio.Peer) (float64, bool)
	if lengths != nil {
		length = func(p *radio.Peer) (float64, bool) { share, ok := lengths[p.ID]; return share, ok }
	}
	r := radiotest.New(packet.V3, func(on *radio.Iface) { Use(on, length) })
	return r.Link, r.On
}

func chosen(l *host.Link) string {
	l.Hello()
	return l.Adjacent()
}

func TestSlotUFollowsWhatNeighborsList(t *testing.T) {
	l, on := newRadio(nil)
	hear := func(from packet.RouterID, listed ...packet.RouterID) {
		l.Hear(from, overlay.IncomingHello{Neighbors: listed})
	}
	hear(1, host.Self)
	hear(9, host.Self)
	host.Want(t, "no triangle", chosen(l), "[1 9]")
	hear(1, 9, host.Self)
	hear(9, host.Self, 1)
	host.Want(t, "a common neighbor above both", chosen(l), "[9]")
	on.Peer(9).SetIncompatible(true)
	host.Want(t, "that runs another overlay", chosen(l), "[1 9]")
	on.Peer(9).SetIncompatible(false)
	l.Move(overlay.Init, 9)
	host.Want(t, "or is not two-way", chosen(l), "[1]")
	host.Want(t, "it takes no room", fmt.Sprint(on.Capacity(), l.Hello().TLVs), "350 []")
}

func TestSlotDDropsTheLongestLinkAsEitherEndMeasuresIt(t *testing.T) {
	lengths := map[packet.RouterID]float64{1: 0.25, 2: 0.5}
	l, on := newRadio(lengths)
	hear := func(from, other packet.RouterID, steps ...byte) {
		tlv := packet.TLV{Type: private.Type, Value: append(private.Append(nil, radio.KindLengths), steps...)}
		l.Hear(from, overlay.IncomingHello{Neighbors: ids{host.Self, other}, TLVs: []packet.TLV{tlv}})
	}
	hear(1, 2, 50, 60)
	hear(2, 1, 100, 60)
	host.Want(t, "ours to 2", chosen(l), "[1]")
	lengths[1] = 0.75
	host.Want(t, "ours to 1, as we measure it", chosen(l), "[2]")
	hear(2, 1, 160, 60)
	host.Want(t, "ours to 2, as it measures it", chosen(l), "[1]")
	hear(2, 1, 1)
	host.Want(t, "a TLV that is cut short", chosen(l), "[1]")
	hear(1, 2, 50, 170)
	host.Want(t, "theirs", chosen(l), "[1 2]")

	lengths[2] = 2
	l.Move(overlay.Init, 3)
	b, _ := private.Find(l.Hello().TLVs, radio.KindLengths)
	host.Want(t, "on the wire", b, []byte{150, unknownLength - 1, unknownLength})
	l.Set.HelloRoom = radio.PrivateOverhead + 20*5
	host.Want(t, "a byte for each neighbor", on.Capacity(), 20)
}
