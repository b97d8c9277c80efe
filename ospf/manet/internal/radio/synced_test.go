package radio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func (r rig) reaches(ids ...packet.RouterID) string {
	return host.Numbers(slices.DeleteFunc(ids, func(id packet.RouterID) bool { return !r.on.Router.Synced.Reaches(id) }))
}

func TestRFC5820_3_5_4_2_PathsFollowSynchronizedLinksAsTheyChange(t *testing.T) {
	r := newRig(packet.V3)
	host.Want(t, "alone", r.reaches(1, 2, 3), "[]")
	r.Move(overlay.Full, 1)
	host.Want(t, "before the neighbor agrees", r.reaches(1, 2, 3), "[]")
	r.area.Advertise(1, host.Self, 2)
	r.area.Advertise(2, 1, 3)
	r.area.Advertise(3, 2)
	host.Want(t, "a chain", r.reaches(1, 2, 3), "[1 2 3]")
	host.Want(t, "who lists us", [2]bool{r.on.Router.Synced.Lists(1), r.on.Router.Synced.Lists(2)}, [2]bool{true, false})
	r.area.AdvertiseEdges(2, overlay.Edge{To: 1, Cost: 10}, overlay.Edge{To: 3, Cost: 10, Flags: unsynchronizedBit})
	host.Want(t, "the U bit", r.reaches(1, 2, 3), "[1 2]")
	r.area.AdvertiseEdges(2, overlay.Edge{To: 1, Cost: math.MaxUint16}, overlay.Edge{To: 3, Cost: math.MaxUint16})
	host.Want(t, "a stub router", r.reaches(1, 2, 3), "[1 2]")
	r.area.AdvertiseEdges(2, overlay.Edge{To: 1, Cost: math.MaxUint16 - 1}, overlay.Edge{To: 3, Cost: math.MaxUint16})
	host.Want(t, "one costly link", r.reaches(1, 2, 3), "[1 2 3]")

	r.area.Advertised[3] = nil // Its links came from a network-LSA.
	r.area.Install(packet.LSAHeader{Key: packet.Key{Type: packet.V3Network, Adv: 9}}, nil, nil)
	host.Want(t, "a network that changes", r.reaches(1, 2, 3), "[1 2]")
	r.Move(overlay.TwoWay, 1)
	host.Want(t, "our own adjacency ends", r.reaches(1, 2, 3), "[]")
}

func TestOSPFv2ListsSynchronizedNeighborsInAnLSAOfItsOwn(t *testing.T) {
	r := newRig(packet.V2)
	list := func() string { return fmt.Sprintf("%x", r.on.Router.OwnLSA(KindSynced, host.Self)) }
	for _, c := range [][2]bool{{true, false}, {false, true}} {
		r.on.Topology.MarksSynced, r.on.Topology.Unsynchronized = c[0], c[1]
		r.Hello()
		host.Want(t, "where no link needs the mark", r.area.Originations, 0)
	}
	r.on.Topology.MarksSynced = true
	r.Move(overlay.TwoWay, 2)
	r.Move(overlay.Full, 3)
	host.Want(t, "a Full neighbor", list(), "00000003")
	wire := r.area.AddLink()
	wire.Move(overlay.TwoWay, 1, 3)
	wire.Move(overlay.Init, 4)
	r.Hello()
	r.Hello()
	host.Want(t, "and two-way ones on a wire", fmt.Sprint(list(), " ", r.area.Originations), "0000000100000003 2")

	r.area.Advertise(3, host.Self, 7, 8)
	r.area.Advertise(7, 3)
	r.area.Advertise(8, 3)
	host.Want(t, "a router without the LSA", r.reaches(3, 7, 8), "[3 7 8]")
	h := packet.LSAHeader{Key: OwnKey(packet.V2, KindSynced, 3)}
	body := AppendID(AppendID(StartLSA(KindSynced), host.Self), 8)
	r.area.Install(h, body, nil)
	host.Want(t, "with it", r.reaches(3, 7, 8), "[3 8]")
	h.Age = packet.MaxAge
	r.area.Install(h, body, nil)
	host.Want(t, "after its flush", r.reaches(3, 7, 8), "[3 7 8]")
	h.Age = 0
	r.area.Install(h, body[:7], nil)
	host.Want(t, "cut short", r.on.Router.OwnLSA(KindSynced, 3), nil)
	r.area.Install(h, body[:8], nil)
	host.Want(t, "empty", r.reaches(3, 7, 8), "[]")

	r.area.Refusal = errors.New("too long")
	r.Move(overlay.Full, 2)
	host.Want(t, "a refusal", r.Warnings(), "0: too long")
	r.area.Refusal = nil
	detached := false
	r.on.Notices.Detached = func() { detached = true }
	r.on.Router.Detach(wire)
	r.on.Router.Detach(r.Link)
	host.Want(t, "flushed with the last interface", fmt.Sprint(list(), detached), "true")

	v3 := newRig(packet.V3)
	v3.on.Topology.MarksSynced, v3.on.Topology.Unsynchronized = true, true
	v3.Move(overlay.Full, 3)
	host.Want(t, "OSPFv3 has the U bit instead", v3.area.Originations, 0)
}

func TestKeysOfPrivateLSAs(t *testing.T) {
	host.Want(t, "OSPFv2", OwnKey(packet.V2, 6, 1).String(), "type 10 id 252.0.0.6 adv 0.0.0.1")   // RFC 5250 §9
	host.Want(t, "OSPFv3", OwnKey(packet.V3, 6, 1).String(), "type 0xbff8 id 0.0.0.6 adv 0.0.0.1") // RFC 4940
}
