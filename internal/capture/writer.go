package capture

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/ospf/packet"
)

const (
	snapLen             = 1 << 18
	internetworkControl = 0xc0 // the IP precedence of OSPF (RFC 2328 A.1)
)

// Writer writes Ethernet frames as a pcap file. It is safe for concurrent use.
// It buffers, so call Flush at the end. After an error every call returns it,
// so it is enough to check the result of Flush.
type Writer struct {
	mu  sync.Mutex
	w   *bufio.Writer
	err error
}

// NewWriter starts a pcap file on w.
func NewWriter(w io.Writer) *Writer {
	pw := &Writer{w: bufio.NewWriter(w)}
	const version24 = 4<<16 | 2
	pw.write(nil, pcapMicro, version24, 0, 0, snapLen, uint32(linkEthernet))
	return pw
}

func (w *Writer) write(data []byte, header ...uint32) {
	b := w.w.AvailableBuffer()
	for _, word := range header {
		b = binary.LittleEndian.AppendUint32(b, word)
	}
	if w.err == nil {
		_, w.err = w.w.Write(append(b, data...))
	}
}

// WriteFrame records an Ethernet frame.
func (w *Writer) WriteFrame(t time.Time, frame []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	kept := min(len(frame), snapLen)
	w.write(frame[:kept], uint32(max(t.Unix(), 0)), uint32(t.Nanosecond()/1000), uint32(kept), uint32(len(frame)))
	return w.err
}

// WriteOSPF records an OSPF packet, in the frame that [Frame] makes for it.
func (w *Writer) WriteOSPF(t time.Time, src, dst netip.Addr, payload []byte) error {
	frame, err := Frame(src, dst, payload)
	if err == nil {
		return w.WriteFrame(t, frame)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil {
		w.err = err
	}
	return w.err
}

// Flush writes out what is buffered.
func (w *Writer) Flush() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil {
		w.err = w.w.Flush()
	}
	return w.err
}

// Frame wraps an OSPF packet in IP and Ethernet, with MAC addresses made from
// the IP addresses.
func Frame(src, dst netip.Addr, payload []byte) ([]byte, error) {
	return wrap(src, dst, 1, nil, payload)
}

// UDPFrame is [Frame] for a UDP packet.
func UDPFrame(src, dst netip.AddrPort, ttl uint8, payload []byte) ([]byte, error) {
	udp := &layers.UDP{SrcPort: layers.UDPPort(src.Port()), DstPort: layers.UDPPort(dst.Port())}
	return wrap(src.Addr(), dst.Addr(), ttl, udp, payload)
}

// wrap makes a frame that holds OSPF, or UDP if udp is not nil.
func wrap(src, dst netip.Addr, ttl uint8, udp *layers.UDP, payload []byte) ([]byte, error) {
	if !src.IsValid() || src.BitLen() != dst.BitLen() || len(payload) > 0xffff-20 {
		return nil, fmt.Errorf("no IP packet can carry %d bytes from %s to %s", len(payload), src, dst)
	}
	protocol := layers.IPProtocol(packet.Protocol)
	if udp != nil {
		protocol = layers.IPProtocolUDP
	}
	eth := &layers.Ethernet{SrcMAC: MAC(src), DstMAC: MAC(dst), EthernetType: layers.EthernetTypeIPv6}
	var ip interface {
		gopacket.SerializableLayer
		gopacket.NetworkLayer
	} = &layers.IPv6{
		Version: 6, TrafficClass: internetworkControl, HopLimit: ttl, NextHeader: protocol,
		SrcIP: src.AsSlice(), DstIP: dst.AsSlice(),
	}
	if src.Is4() {
		eth.EthernetType = layers.EthernetTypeIPv4
		ip = &layers.IPv4{
			Version: 4, TOS: internetworkControl, TTL: ttl, Protocol: protocol,
			SrcIP: src.AsSlice(), DstIP: dst.AsSlice(),
		}
	}
	headers := []gopacket.SerializableLayer{eth, ip}
	if udp != nil {
		if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
			return nil, err
		}
		headers = append(headers, udp)
	}
	buf := gopacket.NewSerializeBuffer()
	opts := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	err := gopacket.SerializeLayers(buf, opts, append(headers, gopacket.Payload(payload))...)
	return buf.Bytes(), err
}

// MAC maps a group as RFC 1112 and RFC 2464 do, and a host to a local address.
func MAC(a netip.Addr) net.HardwareAddr {
	b := a.As16()
	switch {
	case !a.IsMulticast():
		return append(net.HardwareAddr{0x02, 0x00}, b[12:]...)
	case a.Is4():
		return net.HardwareAddr{0x01, 0x00, 0x5e, b[13] & 0x7f, b[14], b[15]}
	}
	return append(net.HardwareAddr{0x33, 0x33}, b[12:]...)
}
