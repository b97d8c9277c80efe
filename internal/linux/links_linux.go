package linux

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// LinkWatcher follows the host's interfaces and their addresses.
type LinkWatcher struct {
	requests, events *rtnetlink
	last             []Link
	fresh            bool // last is a full reading, and only a notice can outdate it
}

// WatchLinks starts to watch.
func WatchLinks() (*LinkWatcher, error) {
	events, err := openRtnetlink(nil, unix.RTNLGRP_LINK, unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV6_IFADDR)
	if err != nil {
		return nil, err
	}
	requests, err := openRtnetlink(nil)
	if err != nil {
		events.close()
		return nil, err
	}
	return &LinkWatcher{requests: requests, events: events}, nil
}

// Next returns all interfaces: at once the first time, and later when something about them differs.
// The caller may keep the list, but not change it.
func (w *LinkWatcher) Next() ([]Link, error) {
	for {
		next := w.requests.links
		if w.fresh {
			next = w.awaitNotices
		}
		links, err := next()
		if err != nil {
			return nil, err
		}
		w.fresh = !w.fresh
		if !reflect.DeepEqual(links, w.last) {
			w.last = links
			return links, nil
		}
	}
}

// awaitNotices returns the last list, with the links that have gone down marked so. That cannot wait for a
// full reading, which the kernel holds up until it has removed their routes. Any other notice is only the
// cue to read everything again, so lost ones do no harm.
func (w *LinkWatcher) awaitNotices() ([]Link, error) {
	down := map[int]bool{}
	lost, err := w.events.notices(func(m message) {
		if index, flags := linkHeader(m.body); m.kind == unix.RTM_NEWLINK && index != 0 && m.body[0] == unix.AF_UNSPEC {
			down[index] = flags&running != running
		}
	})
	links := slices.Clone(w.last)
	for i := range links {
		if down[links[i].Index] && !lost {
			links[i].Up, links[i].Speed = false, 0
		}
	}
	return links, err
}

// Close ends a blocked Next.
func (w *LinkWatcher) Close() error {
	w.events.close()
	w.requests.close()
	return nil
}

func (c *rtnetlink) links() ([]Link, error) {
	for {
		links, err := c.dumpLinks()
		if err == nil {
			err = c.dumpAddresses(links)
		}
		if err == nil {
			return links, nil
		}
		if !errors.Is(err, errInterrupted) {
			return nil, fmt.Errorf("list the interfaces: %w", err)
		}
	}
}

func (c *rtnetlink) dumpLinks() ([]Link, error) {
	const skipStatistics = 1 << 3 // RTEXT_FILTER_SKIP_STATS
	links := []Link{}
	body := appendUint32(make([]byte, unix.SizeofIfInfomsg), unix.IFLA_EXT_MASK, skipStatistics)
	err := c.request(unix.RTM_GETLINK, unix.NLM_F_DUMP, body, func(m message) {
		if len(m.body) >= unix.SizeofIfInfomsg {
			links = append(links, parseLink(m.body))
		}
	})
	for i := range links {
		if l := &links[i]; l.Up && !l.Loopback {
			l.Speed = c.speed(l.Name)
		}
	}
	slices.SortFunc(links, func(a, b Link) int { return cmp.Compare(a.Index, b.Index) })
	return links, err
}

// linkHeader returns the index and the flags in a link's message. An address's has the index at the same place.
func linkHeader(body []byte) (index int, flags uint32) {
	if len(body) < 12 {
		return 0, 0
	}
	return int(native.Uint32(body[4:])), native.Uint32(body[8:])
}

// running are the flags of a link that passes packets. IFF_RUNNING alone follows a lost carrier up to a second late.
const running = unix.IFF_UP | unix.IFF_RUNNING | unix.IFF_LOWER_UP

func parseLink(body []byte) Link {
	index, flags := linkHeader(body)
	l := Link{
		Index:        index,
		Up:           flags&running == running,
		Loopback:     flags&unix.IFF_LOOPBACK != 0,
		PointToPoint: flags&unix.IFF_POINTOPOINT != 0,
		Multicast:    flags&unix.IFF_MULTICAST != 0,
	}
	for kind, value := range attributes(body[unix.SizeofIfInfomsg:]) {
		switch kind {
		case unix.IFLA_IFNAME:
			l.Name = unix.ByteSliceToString(value)
		case unix.IFLA_ADDRESS:
			l.HardwareAddr = slices.Clone(value)
		case unix.IFLA_MTU:
			l.MTU = int(uint32Of(value))
		}
	}
	return l
}

// dumpAddresses fills in the links' addresses. The kernel lists primary ones first.
func (c *rtnetlink) dumpAddresses(links []Link) error {
	return c.request(unix.RTM_GETADDR, unix.NLM_F_DUMP, make([]byte, unix.SizeofIfAddrmsg), func(m message) {
		index, _ := linkHeader(m.body)
		if i, ok := slices.BinarySearchFunc(links, index, func(l Link, index int) int { return cmp.Compare(l.Index, index) }); ok {
			links[i].addAddress(m.body)
		}
	})
}

func (l *Link) addAddress(body []byte) {
	family, bits, flags, scope := body[0], int(body[1]), body[2], body[3]
	var local, remote netip.Addr
	for kind, value := range attributes(body[unix.SizeofIfAddrmsg:]) {
		switch kind {
		case unix.IFA_LOCAL:
			local = addrOf(value)
		case unix.IFA_ADDRESS:
			remote = addrOf(value)
		}
	}
	local = cmp.Or(local, remote)
	switch {
	case family != unix.AF_INET && family != unix.AF_INET6, !local.IsValid():
	case scope == unix.RT_SCOPE_HOST, local.IsLoopback(), local.IsMulticast():
	case flags&(unix.IFA_F_TENTATIVE|unix.IFA_F_DADFAILED) != 0:
	case family == unix.AF_INET6 && flags&unix.IFA_F_TEMPORARY != 0: // A privacy address is not for routing.
	case remote == local:
		l.Addrs = append(l.Addrs, ospf.Address{Prefix: netip.PrefixFrom(local, bits)})
	default:
		l.Addrs = append(l.Addrs, ospf.Address{Prefix: netip.PrefixFrom(local, bits), Peer: remote})
	}
}

// speed asks the driver, since /sys/class/net may show another namespace. Any socket takes the request.
func (c *rtnetlink) speed(name string) uint64 {
	var settings struct { // struct ethtool_cmd
		command   uint32
		_         [8]byte
		speed     uint16
		_         [14]byte
		speedHigh uint16
		_         [14]byte
	}
	settings.command = unix.ETHTOOL_GSET
	request := struct { // struct ifreq
		name [unix.IFNAMSIZ]byte
		data unsafe.Pointer
		_    [24]byte
	}{data: unsafe.Pointer(&settings)}
	copy(request.name[:], name)
	errno := unix.EBADF
	_ = c.raw.Control(func(fd uintptr) {
		_, _, errno = unix.Syscall(unix.SYS_IOCTL, fd, unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request)))
	})
	speed := uint64(settings.speedHigh)<<16 | uint64(settings.speed)
	if errno != 0 || speed == math.MaxUint16 || speed == math.MaxUint32 { // Both mean unknown.
		return 0
	}
	return speed
}
