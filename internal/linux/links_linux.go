package linux

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sort"
	"unsafe"

	"golang.org/x/sys/unix"
)

// LinkWatcher follows the host's interfaces and their addresses.
type LinkWatcher struct {
	requests, events *rtnetlink
	last             []Link
	created          map[linkAddress]uint32 // when the kernel made each link-local address of last
	fresh            bool                   // last is a full reading, and only a notice can outdate it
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
		next := w.read
		if w.fresh {
			next = w.awaitNotices
		}
		links, err := next()
		if err != nil {
			return nil, err
		}
		if !reflect.DeepEqual(links, w.last) {
			w.last = links
			return links, nil
		}
	}
}

// read lists the links. A link-local address that was lost and made again since the last reading is first
// reported as lost, because the link may have lost its multicast groups with it.
func (w *LinkWatcher) read() ([]Link, error) {
	links, created, err := w.requests.links()
	renewed := map[linkAddress]bool{}
	for a, when := range created {
		if before, known := w.created[a]; known && before != when {
			renewed[a] = true
		}
	}
	w.created, w.fresh = created, len(renewed) == 0
	return withoutAddresses(links, renewed), err
}

// awaitNotices returns the last list, without what has been lost since. That cannot wait for a full reading, which the
// kernel holds up until it has removed a link's routes, and which may show the loss undone. Any other notice is only the
// cue to read everything again.
func (w *LinkWatcher) awaitNotices() ([]Link, error) {
	down, reset, gone := map[int]bool{}, map[int]bool{}, map[linkAddress]bool{}
	lost, err := w.events.notices(func(m message) {
		switch index, flags := linkHeader(m.body); {
		case m.kind == unix.RTM_DELADDR:
			if a, ok := parseAddress(m.body); ok && a.linkLocal() {
				gone[a.key()] = true
				delete(w.created, a.key())
			}
		case len(m.body) < unix.SizeofIfInfomsg || m.body[0] != unix.AF_UNSPEC: // about an address, or a bridge's port
		case m.kind == unix.RTM_DELLINK: // It may come back from another namespace with the same index.
			reset[index] = true
		case m.kind == unix.RTM_NEWLINK:
			down[index] = flags&running != running
			reset[index] = reset[index] || parseLink(m.body).MTU < minIPv4MTU
		}
	})
	links := withoutAddresses(slices.Clone(w.last), gone)
	for i := range links {
		if l := &links[i]; down[l.Index] && !lost || reset[l.Index] {
			l.Up, l.Speed = false, 0
		}
	}
	w.fresh = false
	return links, err
}

// minIPv4MTU is the MTU below which the kernel forgets a link's IPv4 addresses and groups.
const minIPv4MTU = 68

// Close ends a blocked Next.
func (w *LinkWatcher) Close() error {
	w.events.close()
	w.requests.close()
	return nil
}

func (c *rtnetlink) links() ([]Link, map[linkAddress]uint32, error) {
	for {
		devices, err := c.dumpDevices()
		links := c.describe(devices)
		var created map[linkAddress]uint32
		if err == nil {
			created, err = c.dumpAddresses(links)
		}
		if err == nil {
			return links, created, nil
		}
		if !errors.Is(err, errInterrupted) {
			return nil, nil, fmt.Errorf("list the interfaces: %w", err)
		}
	}
}

// device is a parsed link message.
type device struct {
	Link
	master    int
	kind      string // of a virtual link
	data      []byte // the attributes of that kind
	elsewhere bool   // its underlay or its other end is in another namespace
}

// dumpDevices lists the links by rising index.
func (c *rtnetlink) dumpDevices() (devices []device, err error) {
	const skipStatistics = 1 << 3 // RTEXT_FILTER_SKIP_STATS
	body := appendUint32(make([]byte, unix.SizeofIfInfomsg), unix.IFLA_EXT_MASK, skipStatistics)
	err = c.request(unix.RTM_GETLINK, unix.NLM_F_DUMP, body, func(m message) {
		if len(m.body) >= unix.SizeofIfInfomsg {
			devices = append(devices, parseLink(m.body))
		}
	})
	sort.Slice(devices, func(i, j int) bool { return devices[i].Index < devices[j].Index })
	return devices, err
}

// describe adds to each link its speed and its VRF.
func (c *rtnetlink) describe(devices []device) []Link {
	vrfs := map[int]Link{}
	for _, d := range devices {
		if d.VRF != "" {
			vrfs[d.Index] = d.Link
		}
	}
	links := make([]Link, len(devices))
	for i, d := range devices {
		if vrf, enslaved := vrfs[d.master]; enslaved {
			d.VRF, d.Table = vrf.VRF, vrf.Table
		}
		if d.Up && !d.Loopback {
			d.Speed = c.speed(d.Name)
		}
		links[i] = d.Link
	}
	return links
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

func parseLink(body []byte) device {
	index, flags := linkHeader(body)
	l := device{Link: Link{
		Index:        index,
		Up:           flags&running == running,
		Loopback:     flags&unix.IFF_LOOPBACK != 0,
		PointToPoint: flags&unix.IFF_POINTOPOINT != 0,
		Multicast:    flags&unix.IFF_MULTICAST != 0,
	}}
	for kind, value := range attributes(body[unix.SizeofIfInfomsg:]) {
		switch kind {
		case unix.IFLA_IFNAME:
			l.Name = unix.ByteSliceToString(value)
		case unix.IFLA_ADDRESS:
			l.HardwareAddr = slices.Clone(value)
		case unix.IFLA_MTU:
			l.MTU = int(uint32Of(value))
		case unix.IFLA_LINK_NETNSID:
			l.elsewhere = true
		case unix.IFLA_MASTER:
			l.master = int(uint32Of(value))
		case unix.IFLA_LINKINFO:
			l.kind = unix.ByteSliceToString(attribute(value, unix.IFLA_INFO_KIND))
			masterKind := unix.ByteSliceToString(attribute(value, unix.IFLA_INFO_SLAVE_KIND))
			l.Port = masterKind == "bridge" || masterKind == "bond" || masterKind == "team"
			l.data = slices.Clone(attribute(value, unix.IFLA_INFO_DATA))
		}
	}
	if l.kind == "vrf" {
		l.Loopback, l.VRF, l.Table = true, l.Name, uint32Of(attribute(l.data, unix.IFLA_VRF_TABLE))
	}
	return l
}

// attribute returns the value of one attribute in b, or nil.
func attribute(b []byte, wanted uint16) []byte {
	for kind, value := range attributes(b) {
		if kind == wanted {
			return value
		}
	}
	return nil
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
