package linux

import (
	"errors"
	"fmt"
	"net/netip"

	"golang.org/x/sys/unix"
)

// Inspector asks the kernel about its forwarding. It is for one goroutine.
type Inspector struct {
	requests *rtnetlink
	route    kernelRoute
}

// OpenInspector opens its socket.
func OpenInspector() (*Inspector, error) {
	c, err := openRtnetlink(nil)
	return &Inspector{requests: c}, err
}

// Close closes it.
func (in *Inspector) Close() { in.requests.close() }

// refusals are the errors of a lookup, by the kind of route or rule that gives them.
var refusals = map[unix.Errno]string{
	unix.ENETUNREACH:  "it has no route",
	unix.EHOSTUNREACH: "an unreachable route or rule matches",
	unix.EINVAL:       "a blackhole route or rule matches",
	unix.EACCES:       "a prohibit route or rule matches",
}

// Way looks an address up as 'ip route get' does, through all rules. A link or a VRF to start from, and a mark, may be 0.
func (in *Inspector) Way(to netip.Addr, device int, mark uint32) (w Way, err error) {
	r := &in.route
	if err = in.lookUp(to, device, mark, 0); err == nil {
		w = Way{Local: r.kind != unix.RTN_UNICAST, Source: r.source}
		if len(r.hops) > 0 {
			w.Interface, w.Gateway = r.hops[0].Interface, r.hops[0].Gateway
		}
		err = in.lookUp(to, device, mark, unix.RTM_F_FIB_MATCH)
	}
	if errno, ok := errors.AsType[unix.Errno](err); ok && refusals[errno] != "" {
		return Way{Refusal: refusals[errno], NoRoute: errno == unix.ENETUNREACH}, nil
	}
	if err != nil {
		return w, fmt.Errorf("ask the kernel for its way to %s: %w", to, err)
	}
	w.Prefix, w.Table, w.Metric, w.Protocol = r.prefix, r.table, r.metric, r.protocol
	for _, h := range r.hops {
		w.NoCarrier = w.NoCarrier || h.down && h.Interface == w.Interface
	}
	return w, nil
}

func (in *Inspector) lookUp(to netip.Addr, device int, mark, flags uint32) error {
	if to.Is4() {
		flags |= unix.RTM_F_LOOKUP_TABLE
	}
	body := native.AppendUint32([]byte{familyOf(to.Is6()), uint8(to.BitLen()), 0, 0, 0, 0, 0, 0}, flags)
	body = appendAttribute(body, unix.RTA_DST, to.AsSlice())
	body = appendUint32(appendUint32(body, unix.RTA_OIF, uint32(device)), unix.RTA_MARK, mark)
	return in.requests.request(unix.RTM_GETROUTE, unix.NLM_F_ACK, body, func(m message) { in.route.parse(m.body) })
}

// HasRule reports whether any rule leads to a table.
func (in *Inspector) HasRule(table uint32, ipv6 bool) (found bool, err error) {
	body := make([]byte, unix.SizeofRtMsg) // struct fib_rule_hdr has the same size
	body[0] = familyOf(ipv6)
	err = in.requests.request(unix.RTM_GETRULE, unix.NLM_F_DUMP, body, func(m message) {
		found = found || len(m.body) > unix.SizeofRtMsg && uint32Of(attribute(m.body[unix.SizeofRtMsg:], unix.FRA_TABLE)) == table
	})
	return found, err
}

// SourceDefaults returns those of a table.
func (in *Inspector) SourceDefaults(table uint32) (found []SourceDefault, err error) {
	body := make([]byte, unix.SizeofRtMsg)
	body[0] = unix.AF_INET6
	err = in.requests.request(unix.RTM_GETROUTE, unix.NLM_F_DUMP, body, func(m message) {
		var r kernelRoute
		if r.parse(m.body) || r.prefix.Bits() != 0 || r.table != table || len(r.hops) == 0 {
			return
		}
		sourceBits := int(m.body[2])
		if from := netip.PrefixFrom(addrOf(attribute(m.body[unix.SizeofRtMsg:], unix.RTA_SRC)), sourceBits); from.IsValid() {
			found = append(found, SourceDefault{from, r.hops[0].Gateway, r.hops[0].Interface})
		}
	})
	return found, err
}

// Duplicates returns, by link, the IPv6 addresses that the kernel has given up because another station has them.
func (in *Inspector) Duplicates() (map[int][]netip.Addr, error) {
	found := map[int][]netip.Addr{}
	err := in.requests.request(unix.RTM_GETADDR, unix.NLM_F_DUMP, make([]byte, unix.SizeofIfAddrmsg), func(m message) {
		if a, ok := parseAddress(m.body); ok && a.has(unix.IFA_F_DADFAILED) {
			found[a.index] = append(found[a.index], a.Prefix.Addr())
		}
	})
	return found, err
}

// CheckRouteLimit finds whether so many IPv6 routes are too many for this kernel's settings.
func CheckRouteLimit(routes int) []Finding {
	var name unix.Utsname
	_ = unix.Uname(&name) // A failure leaves the release empty.
	return routeLimit(unix.ByteSliceToString(name.Release[:]), routes, readNumber("/proc/sys/net/ipv6/route/max_size"))
}

// IgnoreLinkDown returns the command that has the kernel pass over an interface's routes while it has no carrier.
func IgnoreLinkDown(name string, ipv6 bool) string {
	s := sysctl{"ipv4", name, "ignore_routes_with_linkdown"}
	if ipv6 {
		s.family = "ipv6"
	}
	return s.finding(1, "").Fix
}
