package decode

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/ospf/packet"
)

var be = binary.BigEndian

// packetView is one packet as it is printed. Its JSON names are a contract.
type packetView struct {
	Frame       int             `json:"frame"`
	Time        time.Time       `json:"time,omitzero"`
	Source      netip.Addr      `json:"source"`
	Destination netip.Addr      `json:"destination"`
	Version     packet.Version  `json:"version"`
	Type        packet.Type     `json:"type"`
	RouterID    packet.RouterID `json:"router-id"`
	Area        packet.AreaID   `json:"area"`
	InstanceID  uint8           `json:"instance-id"`
	Length      int             `json:"length"`
	ChecksumOK  *bool           `json:"checksum-ok,omitempty"`
	// ChecksumLLS is set if the checksum covers the LLS block too, as that of NRL's OSPF-MDR does.
	ChecksumLLS bool `json:"checksum-covers-lls,omitempty"`
	contents
	Errors []string `json:"errors,omitempty"`
}

type contents struct {
	Auth     *authView    `json:"authentication,omitempty"`
	Hello    *helloView   `json:"hello,omitempty"`
	DD       *ddView      `json:"dd,omitempty"`
	Requests []keyView    `json:"requests,omitempty" text:"request"`
	Headers  []headerView `json:"lsa-headers,omitempty" text:"header"`
	LSAs     []lsaView    `json:"lsas" text:"lsa"`
	LLS      []llsView    `json:"lls,omitempty"`
}

// authView leaves out a simple password, so that output can be shared.
type authView struct {
	Type     string  `json:"type"`
	KeyID    *uint32 `json:"key-id,omitempty"`
	Sequence *uint64 `json:"sequence,omitempty"`
}

type helloView struct {
	Mask        *packet.ID        `json:"network-mask,omitempty"`
	InterfaceID *uint32           `json:"interface-id,omitempty"`
	Interval    uint16            `json:"hello-interval"`
	Dead        uint32            `json:"dead-interval"`
	Priority    uint8             `json:"priority"`
	Options     []string          `json:"options"`
	DR          packet.ID         `json:"dr"`
	BDR         packet.ID         `json:"bdr"`
	Neighbors   []packet.RouterID `json:"neighbors"`
}

type ddView struct {
	MTU      uint16   `json:"mtu"`
	Options  []string `json:"options"`
	Flags    []string `json:"flags"`
	Sequence uint32   `json:"sequence"`
}

// plausible returns the zero time for one that can only be damage. JSON has no form for some of those.
func plausible(t time.Time) time.Time {
	if year := t.Year(); year < 1970 || year > 9999 {
		return time.Time{}
	}
	return t
}

func describe(d capture.Datagram) *packetView {
	var p packet.Packet
	err := p.Parse(d.Payload)
	v := &packetView{
		Frame: d.Frame, Time: plausible(d.Time), Source: d.Src, Destination: d.Dst, Version: p.Version, Type: p.Type,
		RouterID: p.RouterID, Area: p.Area, InstanceID: p.InstanceID, contents: contents{LSAs: []lsaView{}},
	}
	if p.Version != 0 {
		v.Length = int(be.Uint16(d.Payload[2:]))
	}
	if d.Short {
		v.errorf("only %d bytes were captured: capture again with a larger snap length", len(d.Payload))
	} else if err != nil {
		v.errorf("%v", err)
	}
	switch {
	case err == nil:
		v.addBody(&p)
		v.addLLS(&p, d.Payload[v.Length:])
		v.addChecks(&p, d)
	case p.Type == packet.TypeUpdate:
		// Show the LSAs before the fault: Parse keeps them if the OSPF length fits.
		b := slices.Clone(d.Payload)
		be.PutUint16(b[2:], uint16(min(v.Length, len(b))))
		_ = p.Parse(b)
		v.addBody(&p)
	}
	return v
}

func (v *packetView) errorf(format string, args ...any) {
	v.Errors = append(v.Errors, fmt.Sprintf(format, args...))
}

func (v *packetView) addBody(p *packet.Packet) {
	switch h, dd := p.Hello, p.DD; p.Type {
	case packet.TypeHello:
		v.Hello = &helloView{
			Interval: h.Interval, Dead: h.Dead, Priority: h.Priority, Options: optionNames(p.Version, h.Options),
			DR: h.DR, BDR: h.BDR, Neighbors: append([]packet.RouterID{}, h.Neighbors...),
		}
		if p.Version == packet.V2 {
			v.Hello.Mask = &h.Mask
		} else {
			v.Hello.InterfaceID = &h.InterfaceID
		}
	case packet.TypeDD:
		v.DD = &ddView{dd.MTU, optionNames(p.Version, dd.Options), bitNames(uint32(dd.Flags), ddFlags), dd.Seq}
	}
	for _, k := range p.Requests {
		v.Requests = append(v.Requests, describeKey(p.Version, k))
	}
	for _, h := range append(p.DD.Headers, p.Acks...) {
		v.Headers = append(v.Headers, describeHeader(p.Version, h))
	}
	for _, l := range p.LSAs {
		lsa, err := describeLSA(p.Version, p.InstanceID/64 == 1, l) // RFC 5838 §2.1
		if !lsa.ChecksumOK {
			v.errorf("LSA %s: wrong checksum", l.Header(p.Version).Key)
		}
		if err != nil {
			v.errorf("LSA %s: %v", l.Header(p.Version).Key, err)
		}
		v.LSAs = append(v.LSAs, lsa)
	}
}

// addChecks verifies what can be verified without a key.
func (v *packetView) addChecks(p *packet.Packet, d capture.Datagram) {
	if p.AuType != packet.AuNone {
		v.Auth = &authView{Type: p.AuType.String()}
	} else if len(p.Trailer) > 0 {
		v.Auth = &authView{Type: "trailer"}
	}
	if id, seq, ok := p.Crypto(); ok {
		v.Auth.KeyID, v.Auth.Sequence = &id, &seq
	}
	var key *packet.AuthKey
	if p.AuType == packet.AuSimple {
		key = &packet.AuthKey{Algorithm: packet.Simple, Secret: p.AuthField[:]}
	} else if v.Auth != nil {
		return // a digest takes the checksum's place
	}
	hadLLS := slices.ContainsFunc(p.LLS, func(t packet.TLV) bool { return t.Type != tlvCryptoAuth })
	err := p.Verify(d.Payload, d.Src, d.Dst, key)
	v.ChecksumOK, v.ChecksumLLS = new(!errors.Is(err, packet.ErrChecksum)), p.ChecksumLLS
	if err != nil {
		v.errorf("%v", err)
	} else if hadLLS && len(p.LLS) == 0 {
		v.errorf("the LLS block has a wrong checksum")
	}
}
