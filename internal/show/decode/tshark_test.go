package decode

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/internal/capture/capturetest"
	"github.com/gospf/gospf/ospf/packet"
)

var tsharkFields = strings.Fields(`version msg packet_length srcrouter area_id auth.crypt.key_id auth.crypt.seq_nbr
	hello.network_mask hello.interface_id hello.hello_interval hello.router_dead_interval hello.router_priority
	hello.designated_router hello.backup_designated_router hello.active_neighbor db.interface_mtu db.dd_sequence
	lsa v3.lsa advrouter lsa.age lsa.seqnum lsa.chksum lsa.length lsa.router.linkid lsa.router.linkdata lsa.router.metric0
	lsa.network.netmask lsa.network.attchrtr lsa.asext.netmask lsa.asext.extrttag v3.lsa.interface_id v3.lsa.neighbor_interface_id
	v3.lsa.neighbor_router_id v3.lsa.attached_router v3.lsa.destination_router_id v3.address_prefix.ipv6 prefix_length metric
	v3.lsa.link_local_interface_address.ipv6 v3.lsa.forwarding_address.ipv6 v2.grace.period`)

// row is what we read from a packet, under tshark's names.
type row map[string][]string

func (r row) add(pairs ...any) {
	for i := 0; i < len(pairs); i += 2 {
		name := pairs[i].(string)
		r[name] = append(r[name], fmt.Sprint(pairs[i+1]))
	}
}

func addIf[T any](r row, name string, value *T) {
	if value != nil {
		r.add(name, *value)
	}
}

func rowOf(v *packetView) row {
	r := row{}
	r.add("version", v.Version, "msg", uint8(v.Type), "packet_length", v.Length, "srcrouter", v.RouterID, "area_id", v.Area)
	if v.Auth != nil && v.Version == packet.V2 {
		addIf(r, "auth.crypt.key_id", v.Auth.KeyID)
		addIf(r, "auth.crypt.seq_nbr", v.Auth.Sequence)
	}
	if h := v.Hello; h != nil {
		addIf(r, "hello.network_mask", h.Mask)
		addIf(r, "hello.interface_id", h.InterfaceID)
		r.add("hello.hello_interval", h.Interval, "hello.router_dead_interval", h.Dead, "hello.router_priority", h.Priority,
			"hello.designated_router", h.DR, "hello.backup_designated_router", h.BDR)
		for _, n := range h.Neighbors {
			r.add("hello.active_neighbor", n)
		}
	}
	if v.DD != nil {
		r.add("db.interface_mtu", v.DD.MTU, "db.dd_sequence", v.DD.Sequence)
	}
	for _, k := range v.Requests {
		r.addKey(v.Version, k)
	}
	for _, h := range v.Headers {
		r.addHeader(v.Version, h)
	}
	for _, l := range v.LSAs {
		r.addHeader(v.Version, l.headerView)
		if v.Version == packet.V2 {
			r.addV2(l)
		} else {
			r.addV3(l)
		}
	}
	return r
}

func (r row) addKey(v packet.Version, k keyView) {
	if r.add("advrouter", k.Adv); v == packet.V2 {
		r.add("lsa", k.Type)
	} else {
		r.add("v3.lsa", fmt.Sprintf("0x%04x", uint16(k.Type)))
	}
}

func (r row) addHeader(v packet.Version, h headerView) {
	r.addKey(v, h.keyView)
	r.add("lsa.age", h.Age, "lsa.seqnum", h.Sequence, "lsa.chksum", h.Checksum, "lsa.length", h.Length)
}

func (r row) addV2(l lsaView) {
	addIf(r, "lsa.network.netmask", l.Mask)
	addIf(r, "metric", l.Metric)
	addIf(r, "v2.grace.period", l.GracePeriod)
	for _, k := range l.Links {
		r.add("lsa.router.linkid", *k.ID, "lsa.router.linkdata", *k.Data, "lsa.router.metric0", k.Metric)
	}
	for _, id := range l.Routers {
		r.add("lsa.network.attchrtr", id)
	}
	if l.MetricType != 0 {
		r.add("lsa.asext.netmask", packet.MaskOf(l.Prefix.Bits()), "lsa.asext.extrttag", l.Tag)
	}
}

func (r row) addV3(l lsaView) {
	addIf(r, "v3.lsa.destination_router_id", l.ASBR)
	for _, k := range l.Links {
		r.add("v3.lsa.interface_id", *k.InterfaceID, "v3.lsa.neighbor_interface_id", *k.NeighborInterfaceID,
			"v3.lsa.neighbor_router_id", *k.NeighborRouterID, "metric", k.Metric)
	}
	for _, id := range l.Routers {
		r.add("v3.lsa.attached_router", id)
	}
	for _, p := range append(l.Prefixes, l.prefixView) {
		if addIf(r, "metric", p.Metric); p.Prefix.IsValid() {
			r.add("v3.address_prefix.ipv6", p.Prefix.Addr(), "prefix_length", p.Prefix.Bits())
		}
	}
	if l.Address.IsValid() {
		r.add("v3.lsa.link_local_interface_address.ipv6", l.Address)
	}
	if l.Forward.IsValid() {
		r.add("v3.lsa.forwarding_address.ipv6", l.Forward)
	}
}

// TestAgreesWithTshark reads a capture of our own, and those of real routers in
// outside captures, if there are any beside the repository.
func TestAgreesWithTshark(t *testing.T) {
	t.Run("own", func(t *testing.T) { checkCapture(t, captureOf(t, standard()...), false) })
	paths, _ := filepath.Glob("../../../../shared/captures/*.pcap*")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			checkCapture(t, file, filepath.Base(path) == "tcpdump-ospf-sr.pcapng")
		})
	}
}

func checkCapture(t *testing.T, file []byte, wrongChecksum bool) {
	fields := []string{"frame.number"}
	for _, f := range tsharkFields {
		fields = append(fields, "ospf."+f)
	}
	rows := capturetest.Tshark(t, file, fields...)
	r, err := capture.NewReader(bytes.NewReader(file))
	if err != nil || len(rows) == 0 {
		t.Fatalf("%v, and tshark finds %d packets", err, len(rows))
	}
	for _, want := range rows {
		d, err := r.Next()
		if err != nil || fmt.Sprint(d.Frame) != want["frame.number"] {
			t.Fatalf("got frame %d, %v; want frame %s", d.Frame, err, want["frame.number"])
		}
		v := describe(d)
		got := rowOf(v)
		if v.Version == packet.V2 {
			delete(want, "ospf.prefix_length") // tshark finds these inside opaque LSAs
		}
		for _, f := range tsharkFields {
			if ours := strings.Join(got[f], ","); ours != want["ospf."+f] {
				t.Errorf("frame %d: %s is %q, and tshark says %q", d.Frame, f, ours, want["ospf."+f])
			}
		}
		if wrongChecksum && (len(v.Errors) != 1 || *v.ChecksumOK) || !wrongChecksum && len(v.Errors) > 0 {
			t.Errorf("frame %d: errors %q", d.Frame, v.Errors)
		}
		checkEncodesBack(t, d, wrongChecksum)
	}
	if _, err := r.Next(); !errors.Is(err, io.EOF) {
		t.Errorf("after tshark's last packet: %v", err)
	}
	t.Logf("%d packets", len(rows))
}

// checkEncodesBack builds each LSA again from its fields, and then the packet.
func checkEncodesBack(t *testing.T, d capture.Datagram, wrongChecksum bool) {
	var p packet.Packet
	if err := p.Parse(d.Payload); err != nil {
		t.Fatal(err)
	}
	for i, l := range p.LSAs {
		h, data := l.Header(p.Version), l.Body()
		b := map[packet.Kind]interface {
			body
			Decode(packet.Version, packet.LSA) error
		}{
			packet.KindRouter: &packet.RouterLSA{}, packet.KindNetwork: &packet.NetworkLSA{}, packet.KindSummary: &packet.SummaryLSA{},
			packet.KindASBRSummary: &packet.ASBRSummaryLSA{}, packet.KindExternal: &packet.ExternalLSA{}, packet.KindNSSA: &packet.ExternalLSA{},
			packet.KindLink: &packet.LinkLSA{}, packet.KindIntraAreaPrefix: &packet.IntraAreaPrefixLSA{},
		}[h.Type.Kind(p.Version)]
		if b != nil {
			if err := b.Decode(p.Version, l); err != nil {
				t.Fatal(err)
			}
			data = b.Append(nil, p.Version)
		}
		p.LSAs[i] = packet.NewLSA(p.Version, h, data)
	}
	if got := p.Append(nil); !bytes.Equal(got, d.Payload) {
		t.Errorf("frame %d: Append gives\n%x, want\n%x", d.Frame, got, d.Payload)
	}
	if p.AuType != packet.AuNone || len(p.Trailer) > 0 {
		return // sealing takes the key
	}
	got, want := p.Seal(nil, d.Src, d.Dst, nil, 0), slices.Clone(d.Payload)
	if wrongChecksum {
		copy(want[12:14], got[12:])
	}
	if !bytes.Equal(got, want) {
		t.Errorf("frame %d: Seal gives\n%x, want\n%x", d.Frame, got, want)
	}
}
