package linux

import (
	"fmt"
	"net/netip"
)

// Way is what the kernel does with a packet that the host sends.
type Way struct {
	// Refusal says why the packet goes nowhere. If it is set, the rest is not.
	Refusal string
	NoRoute bool // the refusal is for want of any route
	Local   bool // the address is the host's own, or a broadcast address

	// The route that matches.
	Prefix        netip.Prefix
	Table, Metric uint32
	Protocol      uint8

	Interface       int
	Gateway, Source netip.Addr
	NoCarrier       bool
}

// Tunnel is the far end of a tunnel that the kernel runs.
type Tunnel struct {
	Index    int
	Name     string
	Endpoint netip.Addr
	// Underlay is the link or VRF that the tunnel's own packets are bound to, and Mark is the mark that they carry.
	Underlay int
	Mark     uint32
}

// SourceDefault is an IPv6 default route that serves only packets from one prefix.
type SourceDefault struct {
	From      netip.Prefix
	Gateway   netip.Addr
	Interface int
}

// routeLimit finds an IPv6 table that is near net.ipv6.route.max_size. Before Linux 5.8 every route counts
// against that limit, and past it the kernel forwards to no new destination.
func routeLimit(release string, routes, limit int) []Finding {
	var major, minor int
	_, err := fmt.Sscanf(release, "%d.%d", &major, &minor)
	old := err == nil && (major < 5 || major == 5 && minor < 8)
	if !old || limit <= 0 || routes < limit/2 {
		return nil
	}
	const setting = "net.ipv6.route.max_size"
	return []Finding{{
		Setting: setting,
		Message: fmt.Sprintf("Linux %d.%d stops forwarding IPv6 when its routes and their cached copies reach %s, which is %d, and OSPF has %d routes",
			major, minor, setting, limit, routes),
		Fix: fmt.Sprintf("sysctl -w %s=%d", setting, max(16*routes, 1<<20)),
	}}
}
