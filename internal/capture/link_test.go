package capture

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/internal/capture/capturetest"
	"github.com/gospf/gospf/ospf/packet"
)

var (
	src4, dst4 = netip.MustParseAddr("10.0.0.1"), packet.AllSPFRouters(packet.V2)
	src6, dst6 = netip.MustParseAddr("fe80::1"), packet.AllSPFRouters(packet.V3)
	epoch      = time.Date(2020, 1, 2, 3, 4, 5, 6000, time.UTC)

	hello2 = (&packet.Packet{Version: packet.V2, Type: packet.TypeHello, RouterID: 7}).Seal(nil, src4, dst4, nil, 0)
	hello3 = (&packet.Packet{Version: packet.V3, Type: packet.TypeHello, RouterID: 7}).Seal(nil, src6, dst6, nil, 0)
	v4, v6 = ip4(packet.Protocol, 0, hello2), ip6(packet.Protocol, hello3)
)

// join puts a header, in hexadecimal, before the rest.
func join(header string, rest ...[]byte) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(header, " ", ""))
	if err != nil {
		panic(err)
	}
	return append(b, slices.Concat(rest...)...)
}

func u16(n int) []byte { return be.AppendUint16(nil, uint16(n)) }

func ip4(protocol byte, fragment int, payload []byte) []byte {
	return join("45c0", u16(20+len(payload)), u16(1), u16(fragment), []byte{1, protocol, 0, 0}, src4.AsSlice(), dst4.AsSlice(), payload)
}

func ip6(next byte, payload []byte) []byte {
	return join("6c000000", u16(len(payload)), []byte{next, 1}, src6.AsSlice(), dst6.AsSlice(), payload)
}

// tunnel wraps a payload in IPv4 with other addresses.
func tunnel(protocol byte, payload []byte) []byte {
	b := ip4(protocol, 0, payload)
	copy(b[12:], []byte{192, 0, 2, 1, 192, 0, 2, 2})
	return b
}

func udp(port int, payload []byte) []byte {
	return join("c000", u16(port), u16(8+len(payload)), u16(0), payload)
}

const (
	macs = "01005e000005 020000000001 "
	ah   = "59 04 0000 00000100 00000001 000000000000000000000000"
	wifi = "0000 01005e000005 020000000001 020000000009 0000 "
)

type linkCase struct {
	name   string
	link   linkType
	frames [][]byte // together they hold hello2 or hello3
}

func one(name string, link linkType, frame []byte) linkCase {
	return linkCase{name, link, [][]byte{frame}}
}

var linkCases = []linkCase{
	one("Ethernet with padding", linkEthernet, join(macs+"0800", v4, make([]byte, 6))),
	one("Ethernet with IPv6 and FCS", linkEthernet, join(macs+"86dd", v6, make([]byte, 4))),
	one("VLAN", linkEthernet, join(macs+"8100 0005 0800", v4)),
	one("two VLAN tags", linkEthernet, join(macs+"88a8 0005 8100 0006 86dd", v6)),
	one("SNAP", linkEthernet, join(macs+"0048 aaaa03 000000 0800", v4)),
	one("MPLS", linkEthernet, join(macs+"8847 000100ff 000111ff", v4)),
	one("Linux cooked", linkCooked, join("0002 0001 0006 0200000000010000 0800", v4)),
	one("Linux cooked on GRE", linkCooked, join("0000 030a 0000 0000000000000000 0800", v4)),
	one("Linux cooked v2", linkCooked2, join("86dd 0000 00000002 0001 02 06 0200000000010000", v6)),
	one("raw IPv4", linkRaw, v4),
	one("raw IPv6", linkRaw, v6),
	one("raw of Linux", linkRawLinux, v4),
	one("raw of BSD", linkRawBSD, v4),
	one("IPv4", linkIPv4, v4),
	one("IPv6", linkIPv6, v6),
	one("null", linkNull, join("02000000", v4)),
	one("null of macOS", linkNull, join("1e000000", v6)),
	one("loop", linkLoop, join("00000018", v6)),
	one("Cisco HDLC", linkCiscoHDLC, join("0f00 0800", v4)),
	one("Cisco HDLC multicast", linkCiscoHDLC, join("8f00 86dd", v6)),
	one("PPP", linkPPP, join("ff03 0021", v4)),
	one("PPP compressed", linkPPP, join("57", v6)),
	one("PPP in HDLC", linkPPPSerial, join("ff03 0057", v6)),
	one("Frame Relay of Cisco", linkFrameRelay, join("1861 0800", v4)),
	one("Frame Relay IPv4", linkFrameRelay, join("1861 03cc", v4)),
	one("Frame Relay IPv6", linkFrameRelay, join("1861 038e", v6)),
	one("Frame Relay SNAP", linkFrameRelay, join("1861 0300 80 000000 0800", v4)),
	one("802.11", linkRadiotap, join("0000 0800 00000000 0800"+wifi+"aaaa03 000000 0800", v4)),
	one("802.11 with QoS", linkRadiotap, join("0000 0900 02000000 00 8800"+wifi+"0000 aaaa03 000000 86dd", v6)),
	one("GRE", linkRaw, tunnel(47, join("0000 0800", v4))),
	one("GRE with key and sequence", linkRaw, tunnel(47, join("3000 86dd 00000007 00000001", v6))),
	one("Ethernet in GRE", linkRaw, tunnel(47, join("0000 6558"+macs+"0800", v4))),
	one("IPv4 in IPv4", linkRaw, tunnel(4, v4)),
	one("IPv6 in IPv4", linkRaw, tunnel(41, v6)),
	one("VXLAN", linkRaw, tunnel(17, udp(4789, join("08000000 00000700"+macs+"0800", v4)))),
	one("AH in IPv4", linkRaw, ip4(51, 0, join(ah, hello2))),
	one("AH after hop-by-hop options", linkRaw, ip6(0, join("33 00 0104 00000000"+ah, hello3))),
	{"IPv4 fragments", linkRaw, [][]byte{ip4(89, 0x2000, hello2[:16]), ip4(89, 0x2002, hello2[16:40]), ip4(89, 5, hello2[40:])}},
	{"IPv4 fragments, reordered and repeated", linkRaw, [][]byte{ip4(89, 3, hello2[24:]), ip4(89, 3, hello2[24:]), ip4(89, 0x2000, hello2[:24])}},
	{"IPv6 fragments with AH", linkRaw, [][]byte{
		ip6(44, join("33 00 0020 00000009", hello3[8:])), ip6(44, join("33 00 0001 00000009"+ah, hello3[:8])),
	}},
}

func TestLinkTypes(t *testing.T) {
	for _, c := range linkCases {
		for format, file := range map[string][]byte{"pcap": pcap(c.link, c.frames...), "pcapng": pcapng(c)} {
			got, r, err := readAll(file)
			if err != nil || len(got) != 1 || len(r.Warnings()) > 0 {
				t.Errorf("%s in %s: got %v, %v", c.name, format, got, err)
				continue
			}
			d := got[0]
			is2 := d.Src == src4 && d.Dst == dst4 && bytes.Equal(d.Payload, hello2)
			is3 := d.Src == src6 && d.Dst == dst6 && bytes.Equal(d.Payload, hello3)
			if !is2 && !is3 || d.Frame != len(c.frames) || d.Short || !d.Time.Equal(epoch) {
				t.Errorf("%s in %s: got %+v", c.name, format, d)
			}
		}
	}
}

// The frames above are written by hand, so an outside reader must agree on them.
func TestTsharkFindsTheSamePackets(t *testing.T) {
	cases := slices.DeleteFunc(slices.Clone(linkCases), func(c linkCase) bool {
		return c.link == linkRawBSD // its meaning depends on the system that tshark runs on
	})
	file := pcapng(cases...)
	got, _, err := readAll(file)
	want := capturetest.Tshark(t, file, "frame.number")
	if err != nil || len(got) != len(cases) || len(want) != len(cases) {
		t.Fatalf("of %d packets we find %d (%v), and tshark those in frames %v", len(cases), len(got), err, want)
	}
}

func TestOtherTrafficAndCutFramesAreNotWhole(t *testing.T) {
	frames := [][]byte{ip4(6, 0, hello2), ip4(17, 0, udp(53, hello2)), ip6(58, hello3), ip4(1, 0x2000, hello2[:8]), {}}
	if got, r, err := readAll(pcap(linkRaw, frames...)); err != nil || len(got)+len(r.Warnings()) != 0 || r.Frames() != 5 {
		t.Errorf("got %v, %v", got, err)
	}
	for _, c := range linkCases[2:] { // the first two end in padding
		for n := range c.frames[0] {
			if got, _, err := readAll(pcap(c.link, c.frames[0][:n])); err != nil || len(got) > 0 && !got[0].Short {
				t.Errorf("%s cut to %d bytes: got %v, %v", c.name, n, got, err)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	_, r, _ := readAll(pcapng(one("", 257, v4), one("", linkRaw, ip4(89, 0x2000, hello2[:8])), one("", linkRaw, ip6(50, hello3))))
	want := []string{
		"link type 257 is not supported (frames skipped: 1)",
		"IP fragments are missing (datagrams skipped: 1)",
		"IPsec ESP cannot be read (packets skipped: 1)",
	}
	if got := r.Warnings(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestReassemblyIsBounded(t *testing.T) {
	var r reassembler
	d := &Datagram{Time: epoch}
	for id := range uint32(1000) {
		r.add(d, packet.Protocol, id, fragment{0, true, hello2[:8]})
	}
	if len(r.pending) > maxPending+1 || r.incomplete() != 1000 {
		t.Errorf("%d pending, %d incomplete", len(r.pending), r.incomplete())
	}
	d.Time = epoch.Add(2 * fragmentTimeout)
	if b := r.add(d, packet.Protocol, 999, fragment{8, false, hello2[8:]}); b != nil {
		t.Error("a fragment was joined to a stale one")
	}
}

func TestGopacketUsesOurLayer(t *testing.T) {
	l, _ := gopacket.NewPacket(v6, layers.LayerTypeIPv6, gopacket.Default).Layer(LayerTypeOSPF).(*OSPF)
	if l == nil || l.RouterID != 7 {
		t.Errorf("got %+v", l)
	}
}
