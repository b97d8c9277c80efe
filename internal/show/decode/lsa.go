package decode

import (
	"encoding/hex"
	"fmt"
	"net/netip"

	"github.com/gospf/gospf/ospf/packet"
)

type keyView struct {
	Kind string          `json:"kind" text:"-"`
	Type lsType          `json:"type"`
	ID   packet.ID       `json:"lsa-id"`
	Adv  packet.RouterID `json:"advertising-router"`
}

// lsType is a number in JSON. In text, v3's types are hexadecimal as in its RFC.
type lsType packet.LSType

func (t lsType) String() string {
	if t > 0xff {
		return fmt.Sprintf("%#04x", uint16(t))
	}
	return fmt.Sprint(uint16(t))
}

type headerView struct {
	keyView
	Sequence string `json:"sequence"`
	Age      uint16 `json:"age"`
	DoNotAge bool   `json:"do-not-age,omitempty"`
	Checksum string `json:"checksum"`
	Length   uint16 `json:"length"`
}

// lsaView has the fields of every kind of LSA. Those of other kinds stay empty.
type lsaView struct {
	headerView
	ChecksumOK bool              `json:"checksum-ok" text:"omit"`
	Options    []string          `json:"options,omitempty"`
	Flags      []string          `json:"flags,omitempty"`
	Spare      uint8             `json:"spare,omitempty"`
	Mask       *packet.ID        `json:"network-mask,omitempty"`
	Routers    []packet.RouterID `json:"attached-routers,omitempty"`
	ASBR       *packet.RouterID  `json:"destination-router-id,omitempty"`
	prefixView
	MetricType  int        `json:"metric-type,omitempty"`
	Forward     netip.Addr `json:"forwarding-address,omitzero"`
	Tag         uint32     `json:"tag,omitempty"`
	Priority    *uint8     `json:"priority,omitempty"`
	Address     netip.Addr `json:"address,omitzero"`
	GracePeriod *uint32    `json:"grace-period,omitempty"`
	Reason      *uint8     `json:"restart-reason,omitempty"`
	OpaqueType  *uint8     `json:"opaque-type,omitempty"`
	Data        string     `json:"data,omitempty"`

	Reference *keyView     `json:"referenced-lsa,omitempty"`
	Links     []linkView   `json:"links,omitempty" text:"link"`
	Prefixes  []prefixView `json:"prefixes,omitempty" text:"-"`
	TLVs      []tlvView    `json:"tlvs,omitempty" text:"tlv"`
}

type prefixView struct {
	Prefix        netip.Prefix `json:"prefix,omitzero"`
	PrefixOptions []string     `json:"prefix-options,omitempty"`
	Metric        *uint32      `json:"metric,omitempty"`
}

type linkView struct {
	Type                string           `json:"type" text:"-"`
	ID                  *packet.ID       `json:"link-id,omitempty"`
	Data                *packet.ID       `json:"link-data,omitempty"`
	InterfaceID         *uint32          `json:"interface-id,omitempty"`
	NeighborRouterID    *packet.RouterID `json:"neighbor-router-id,omitempty"`
	NeighborInterfaceID *uint32          `json:"neighbor-interface-id,omitempty"`
	Metric              uint16           `json:"metric"`
	Flags               []string         `json:"flags,omitempty"`
}

type tlvView struct {
	Type  uint16 `json:"type"`
	Value string `json:"value"`
}

func describeKey(v packet.Version, k packet.Key) keyView {
	return keyView{k.Type.Kind(v).String(), lsType(k.Type), k.ID, k.Adv}
}

func describeHeader(v packet.Version, h packet.LSAHeader) headerView {
	return headerView{
		describeKey(v, h.Key), h.Seq.String(), h.Age &^ packet.DoNotAge, h.Age&packet.DoNotAge != 0,
		fmt.Sprintf("0x%04x", h.Checksum), h.Length,
	}
}

// describeLSA shows the body in hexadecimal if it cannot be read.
func describeLSA(ver packet.Version, ipv4 bool, l packet.LSA) (lsaView, error) {
	h := l.Header(ver)
	head := lsaView{headerView: describeHeader(ver, h), ChecksumOK: l.ChecksumOK(), Options: optionNames(ver, h.Options)}
	v := head
	err := v.addBody(ver, l, ipv4)
	if err != nil && ipv4 { // routers without RFC 5838 use any instance ID for IPv6
		v = head
		err = v.addBody(ver, l, false)
	}
	if err != nil {
		head.Data = hex.EncodeToString(l.Body())
		return head, err
	}
	return v, l.Validate(ver)
}

func (v *lsaView) addBody(ver packet.Version, l packet.LSA, ipv4 bool) (err error) {
	key := l.Header(ver).Key
	kind := key.Type.Kind(ver)
	if kind == packet.KindOpaque {
		v.OpaqueType = new(uint8(key.ID >> 24))
	}
	if key.IsGrace(ver) {
		kind = packet.KindGrace
	}
	switch kind {
	case packet.KindRouter:
		return v.addRouter(ver, l)
	case packet.KindNetwork:
		var n packet.NetworkLSA
		err = n.Decode(ver, l)
		v.addOptions(ver, n.Options)
		if v.Routers = n.Routers; ver == packet.V2 {
			v.Mask = &n.Mask
		}
	case packet.KindSummary:
		s := packet.SummaryLSA{IPv4: ipv4}
		err = s.Decode(ver, l)
		v.prefixView = describePrefix(s.Prefix, s.PrefixOptions, &s.Metric)
	case packet.KindASBRSummary:
		var s packet.ASBRSummaryLSA
		err = s.Decode(ver, l)
		v.addOptions(ver, s.Options)
		v.ASBR, v.Metric = &s.Router, &s.Metric
	case packet.KindExternal, packet.KindNSSA:
		return v.addExternal(ver, l, ipv4)
	case packet.KindLink:
		k := packet.LinkLSA{IPv4: ipv4}
		err = k.Decode(ver, l)
		v.addOptions(ver, k.Options)
		v.Priority, v.Address = &k.Priority, k.Addr
		for _, p := range k.Prefixes {
			v.Prefixes = append(v.Prefixes, describePrefix(p.Prefix, p.Options, nil))
		}
	case packet.KindIntraAreaPrefix:
		a := packet.IntraAreaPrefixLSA{IPv4: ipv4}
		err = a.Decode(ver, l)
		v.Reference = new(describeKey(ver, a.Ref))
		for _, p := range a.Prefixes {
			v.Prefixes = append(v.Prefixes, describePrefix(p.Prefix, p.Options, new(uint32(p.Metric))))
		}
	case packet.KindGrace:
		var g packet.GraceLSA
		err = g.Decode(ver, l)
		v.GracePeriod, v.Reason, v.Address = &g.Period, &g.Reason, g.Addr
	default:
		v.addRaw(l.Body(), kind == packet.KindOpaque)
	}
	return err
}

// addOptions takes the options of a v3 body. Those of v2 are in the header.
func (v *lsaView) addOptions(ver packet.Version, o packet.Options) {
	if ver == packet.V3 {
		v.Options = optionNames(ver, o)
	}
}

func describePrefix(p netip.Prefix, o packet.PrefixOptions, metric *uint32) prefixView {
	return prefixView{p, bitNames(uint32(o), prefixOptions), metric}
}

func (v *lsaView) addRouter(ver packet.Version, l packet.LSA) error {
	var r packet.RouterLSA
	err := r.Decode(ver, l)
	v.addOptions(ver, r.Options)
	v.Flags, v.Spare = bitNames(uint32(r.Flags), routerFlags), r.Spare
	for _, k := range r.Links {
		link := linkView{Type: k.Type.String(), Metric: k.Metric, Flags: bitNames(uint32(k.Flags), []string{"U"})}
		if ver == packet.V2 {
			link.ID, link.Data = &k.ID, &k.Data
		} else {
			link.InterfaceID, link.NeighborInterfaceID = new(uint32(k.Data)), &k.NeighborInterface
			link.NeighborRouterID = new(packet.RouterID(k.ID))
		}
		v.Links = append(v.Links, link)
	}
	return err
}

func (v *lsaView) addExternal(ver packet.Version, l packet.LSA, ipv4 bool) error {
	e := packet.ExternalLSA{IPv4: ipv4}
	err := e.Decode(ver, l)
	v.prefixView = describePrefix(e.Prefix, e.PrefixOptions, &e.Metric)
	v.MetricType, v.Forward, v.Tag = 1, e.Forward, e.Tag
	if e.Type2 {
		v.MetricType = 2
	}
	return err
}

// addRaw shows a body that we do not interpret. Most opaque LSAs hold TLVs.
func (v *lsaView) addRaw(body []byte, opaque bool) {
	tlvs, err := packet.ParseTLVs(nil, body)
	if err != nil || !opaque {
		v.Data = hex.EncodeToString(body)
		return
	}
	for _, t := range tlvs {
		v.TLVs = append(v.TLVs, tlvView{t.Type, hex.EncodeToString(t.Value)})
	}
}
