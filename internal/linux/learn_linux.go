package linux

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"time"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf/overlay"
)

// ARP and neighbor discovery start with a multicast, which a poor radio link loses. The first packets to a new next
// hop then wait a second or more. Each OSPF multicast already shows its sender's link-layer address.

const (
	// relearnAfter is well within the least time for which the kernel trusts an entry, 15 s.
	relearnAfter = 8 * time.Second
	// forgetAfter is how long a sender is remembered.
	forgetAfter = time.Minute
	// maxLearned bounds the entries that forged frames can add to the kernel's table.
	maxLearned = 512

	ethernetHeader = 14
	etherTypeAt    = 12
	// The places of the protocol and the source in an IP header.
	ipv4ProtocolAt, ipv4SourceAt = 9, 12
	ipv6ProtocolAt, ipv6SourceAt = 6, 8
	learnedBytes                 = ethernetHeader + ipv6SourceAt + 16
)

// LearnNeighbors keeps the kernel's neighbor table filled with the senders of OSPF multicasts on a link, until stop
// is called. The entries are ordinary ones, which age out by themselves.
func LearnNeighbors(index int, ipv6 bool) (stop func(), err error) {
	l := &learner{index: index, ipv6: ipv6, senders: map[netip.Addr]learned{}}
	if l.frames, err = openSocket(unix.AF_PACKET, 0, l.setUp); err != nil {
		return func() {}, fmt.Errorf("open a packet socket: %w", needs("CAP_NET_RAW", err))
	}
	if l.table, err = openRtnetlink(nil); err != nil {
		l.frames.close()
		return func() {}, err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		l.run()
	}()
	return func() {
		l.frames.close()
		<-done
		l.table.close()
	}, nil
}

type learner struct {
	index   int
	ipv6    bool
	frames  *socket
	table   *rtnetlink
	senders map[netip.Addr]learned
	sweptAt time.Time
}

type learned struct {
	hardware     overlay.HardwareAddr
	heard, wrote time.Time
	// clashed is when the address was last heard from another radio than the time before.
	clashed time.Time
}

func (l *learner) setUp(fd int) error {
	etherType, protocolAt := uint16(unix.ETH_P_IP), uint32(ipv4ProtocolAt)
	if l.ipv6 {
		etherType, protocolAt = unix.ETH_P_IPV6, ipv6ProtocolAt
	}
	err := attachFilter(fd, []bpf.Instruction{
		bpf.LoadExtension{Num: bpf.ExtType}, bpf.JumpIf{Val: unix.PACKET_MULTICAST, SkipTrue: 1}, drop,
		bpf.LoadExtension{Num: bpf.ExtLinkLayerType}, bpf.JumpIf{Val: unix.ARPHRD_ETHER, SkipTrue: 1}, drop,
		bpf.LoadAbsolute{Off: ethernetHeader + protocolAt, Size: 1}, bpf.JumpIf{Val: ipProtocolOSPF, SkipTrue: 1}, drop,
		bpf.RetConstant{Val: learnedBytes},
	})
	if err != nil {
		return err
	}
	return unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: uint16(loaded16(etherType)), Ifindex: l.index})
}

func (l *learner) run() {
	var frame [learnedBytes]byte
	_ = l.frames.read(func(fd uintptr) bool { // it ends when the socket is closed
		for range maxLearned {
			n, err := unix.Read(int(fd), frame[:])
			if errors.Is(err, unix.EAGAIN) {
				break
			}
			if n == learnedBytes {
				l.hear(time.Now(), l.source(frame[ethernetHeader:]), overlay.HardwareAddr(frame[6:etherTypeAt]))
			}
		}
		return false
	})
}

func (l *learner) source(ip []byte) netip.Addr {
	if l.ipv6 {
		return netip.AddrFrom16([16]byte(ip[ipv6SourceAt:]))
	}
	return netip.AddrFrom4([4]byte(ip[ipv4SourceAt:]))
}

// hear leaves an address that two radios use to ARP, since only an answer shows which of them hears us.
func (l *learner) hear(now time.Time, addr netip.Addr, hardware overlay.HardwareAddr) {
	if now.Sub(l.sweptAt) > forgetAfter {
		maps.DeleteFunc(l.senders, func(_ netip.Addr, s learned) bool { return now.Sub(s.heard) > forgetAfter })
		l.sweptAt = now
	}
	s, known := l.senders[addr]
	if !known && len(l.senders) >= maxLearned || !addr.IsGlobalUnicast() && !addr.IsLinkLocalUnicast() {
		return
	}
	switch settled := now.Sub(s.clashed) > forgetAfter; {
	case known && s.hardware != hardware:
		if s.clashed = now; settled {
			l.write(unix.RTM_DELNEIGH, addr, s.hardware)
		}
	case settled && now.Sub(s.wrote) > relearnAfter:
		s.wrote = now
		l.write(unix.RTM_NEWNEIGH, addr, hardware)
	}
	s.hardware, s.heard = hardware, now
	l.senders[addr] = s
}

// write confirms or removes an entry, unless it is permanent or has another link-layer address. A failure leaves
// the work to ARP.
func (l *learner) write(kind uint16, addr netip.Addr, hardware overlay.HardwareAddr) {
	n, held := neighbor{l.index, addr}, neighborEntry{}
	err := l.table.request(unix.RTM_GETNEIGH, unix.NLM_F_ACK, n.message(0), func(m message) { held = parseNeighbor(m.body) })
	flags := uint16(unix.NLM_F_CREATE | unix.NLM_F_REPLACE)
	switch {
	case held.permanent, held.hardware != hardware && held.hardware != overlay.HardwareAddr{}:
		return
	case kind == unix.RTM_DELNEIGH:
		flags = 0
	case err != nil: // there is none, or Linux is older than 5.0 and cannot tell
		flags = unix.NLM_F_CREATE | unix.NLM_F_EXCL
	}
	body := appendAttribute(n.message(unix.NUD_REACHABLE), unix.NDA_LLADDR, hardware[:])
	_ = l.table.request(kind, flags|unix.NLM_F_ACK, body, func(message) {})
}
