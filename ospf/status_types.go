package ospf

import (
	"net/netip"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// NeighborState is a neighbor's state. Its values are those of [overlay.State], such as [overlay.Full].
type NeighborState = overlay.State

// InterfaceState is an interface's state (RFC 2328 §9.1).
type InterfaceState uint8

// The interface states.
const (
	InterfaceDown InterfaceState = iota
	InterfaceLoopback
	InterfaceWaiting
	InterfacePointToPoint
	InterfaceDROther
	InterfaceBackup
	InterfaceDR
	InterfacePassive
)

// InterfaceStatus is a snapshot of an OSPF interface.
type InterfaceStatus struct {
	Name        string          `json:"name"`
	Index       int             `json:"index"`
	Area        packet.AreaID   `json:"area"`
	Network     Network         `json:"interface-type"`
	State       InterfaceState  `json:"state"`
	Addr        netip.Addr      `json:"address,omitzero"`
	VirtualPeer packet.RouterID `json:"virtual-link-router-id,omitempty"`
	MTU         int             `json:"mtu"`
	Cost        uint16          `json:"cost"`
	Priority    uint8           `json:"priority"`
	Hello       Seconds         `json:"hello-interval"`
	Dead        Seconds         `json:"dead-interval"`
	Retransmit  Seconds         `json:"retransmit-interval"`
	DR          packet.RouterID `json:"dr-router-id,omitempty"`
	BDR         packet.RouterID `json:"bdr-router-id,omitempty"`
	Overlay     string          `json:"overlay,omitempty"`
	Sent        Traffic         `json:"sent"`
	Received    Traffic         `json:"received"`
	Dropped     uint64          `json:"dropped"`
}

// Traffic counts OSPF packets.
type Traffic struct {
	Hellos   uint64 `json:"hello"`
	DDs      uint64 `json:"database-description"`
	Requests uint64 `json:"link-state-request"`
	Updates  uint64 `json:"link-state-update"`
	Acks     uint64 `json:"link-state-ack"`
	Bytes    uint64 `json:"bytes"`
}

// NeighborStatus is a snapshot of a neighbor.
type NeighborStatus struct {
	RouterID        packet.RouterID `json:"neighbor-router-id"`
	Addr            netip.Addr      `json:"address"`
	Interface       string          `json:"interface"`
	Area            packet.AreaID   `json:"area"`
	State           NeighborState   `json:"state"`
	InState         Seconds         `json:"seconds-in-state"`
	Priority        uint8           `json:"priority"`
	Cost            uint16          `json:"cost"`
	DeadIn          Seconds         `json:"dead-timer"`
	Advertised      bool            `json:"advertised"` // our router-LSA has a link to it, or to its network
	Restarting      bool            `json:"restarting,omitempty"`
	Retransmissions int             `json:"nbr-retrans-qlen"`
	Requests        int             `json:"request-list"`
	// QualityIn and QualityOut are the shares of frames that arrive from the neighbor and at it, where measured.
	QualityIn  float64 `json:"quality-in,omitempty"`
	QualityOut float64 `json:"quality-out,omitempty"`
	// CostFrom names what Cost rests on: "interface", "hellos", "length", or the source of a reading.
	CostFrom string `json:"cost-from,omitempty"`
}

// LSAStatus is an LSA in the database.
type LSAStatus struct {
	Scope     packet.Scope
	Area      packet.AreaID // for area and link scope
	Interface string        // for link scope
	Header    packet.LSAHeader
	// LSA is never changed, and may be kept. Its age field is that of its arrival.
	LSA packet.LSA
}

// BorderRouter is a routing table entry for an area border or AS boundary router (RFC 2328 §11).
type BorderRouter struct {
	RouterID packet.RouterID `json:"router-id"`
	Area     packet.AreaID   `json:"area"`
	Type     RouteType       `json:"route-type"`
	Cost     uint32          `json:"metric"`
	ABR      bool            `json:"area-border"`
	ASBR     bool            `json:"as-boundary"`
	NextHops []NextHop       `json:"next-hops"`
}

// OverlayStatus is a snapshot of an area's overlay.
type OverlayStatus struct {
	Area packet.AreaID `json:"area"`
	overlay.Report
}

// Counters are an instance's totals.
type Counters struct {
	LSAs            int    `json:"lsas"`
	Routes          int    `json:"routes"`
	SPFRuns         uint64 `json:"spf-runs-count"`
	Originated      uint64 `json:"originate-new-lsa-count"`
	Received        uint64 `json:"rx-new-lsas-count"`
	Retransmissions uint64 `json:"retransmitted-lsas-count"`
}
