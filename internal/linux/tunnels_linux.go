package linux

import (
	"errors"
	"fmt"
	"net/netip"

	"golang.org/x/sys/unix"
)

// tunnelAttributes says where a kind of tunnel names its far end and its underlay (linux/if_tunnel.h, linux/if_link.h).
type tunnelAttributes struct{ remote, remote6, link uint16 }

var (
	greTunnel = tunnelAttributes{remote: 7, link: 1}
	ipTunnel  = tunnelAttributes{remote: 3, link: 1}

	tunnelKinds = map[string]tunnelAttributes{
		"gre": greTunnel, "gretap": greTunnel, "ip6gre": greTunnel, "ip6gretap": greTunnel,
		"ipip": ipTunnel, "sit": ipTunnel, "ip6tnl": ipTunnel,
		"vxlan":  {unix.IFLA_VXLAN_GROUP, unix.IFLA_VXLAN_GROUP6, unix.IFLA_VXLAN_LINK},
		"geneve": {remote: unix.IFLA_GENEVE_REMOTE, remote6: unix.IFLA_GENEVE_REMOTE6},
	}
)

// Tunnels returns the far ends of the tunnels that are up, and reports whether the host has any tunnel at all.
func (in *Inspector) Tunnels() (tunnels []Tunnel, some bool, err error) {
	devices, err := in.requests.dumpDevices()
	for _, d := range devices {
		at, known := tunnelKinds[d.kind]
		switch {
		case !d.Up || d.elsewhere:
		case d.kind == "wireguard":
			peers, failure := wireGuardPeers(d.Link)
			tunnels, some, err = append(tunnels, peers...), true, errors.Join(err, failure)
		case known:
			remote := addrOf(attribute(d.data, at.remote))
			if !remote.IsValid() {
				remote = addrOf(attribute(d.data, at.remote6))
			}
			if some = true; remote.IsGlobalUnicast() {
				tunnels = append(tunnels, Tunnel{Index: d.Index, Name: d.Name, Endpoint: remote, Underlay: int(uint32Of(attribute(d.data, at.link)))})
			}
		}
	}
	return tunnels, some, err
}

func wireGuardPeers(l Link) (peers []Tunnel, err error) {
	s, err := openSocket(unix.AF_NETLINK, unix.NETLINK_GENERIC, func(int) error { return nil })
	if err != nil {
		return nil, fmt.Errorf("open a generic netlink socket: %w", err)
	}
	defer s.close()
	c := &rtnetlink{socket: s, buf: make([]byte, netlinkBuffer)}
	defer func() { clear(c.buf) }() // The kernel's answer holds the device's keys too.

	var family uint16
	body := appendAttribute([]byte{unix.CTRL_CMD_GETFAMILY, 1, 0, 0}, unix.CTRL_ATTR_FAMILY_NAME, []byte(unix.WG_GENL_NAME+"\x00"))
	err = c.request(unix.GENL_ID_CTRL, unix.NLM_F_ACK, body, func(m message) {
		if id := attribute(afterGenericHeader(m.body), unix.CTRL_ATTR_FAMILY_ID); len(id) == 2 {
			family = native.Uint16(id)
		}
	})
	var mark uint32
	if err == nil {
		body = appendUint32([]byte{unix.WG_CMD_GET_DEVICE, unix.WG_GENL_VERSION, 0, 0}, unix.WGDEVICE_A_IFINDEX, uint32(l.Index))
		err = c.request(family, unix.NLM_F_DUMP, body, func(m message) {
			mark = max(mark, uint32Of(attribute(afterGenericHeader(m.body), unix.WGDEVICE_A_FWMARK))) // Only the first message has it.
			for _, endpoint := range wireGuardEndpoints(m.body) {
				peers = append(peers, Tunnel{Index: l.Index, Name: l.Name, Endpoint: endpoint, Mark: mark})
			}
		})
	}
	if err != nil && !errors.Is(err, unix.EPERM) { // Without CAP_NET_ADMIN no route is installed either.
		return nil, fmt.Errorf("%s: list WireGuard's peers: %w", l.Name, err)
	}
	return peers, nil
}

func afterGenericHeader(body []byte) []byte { return body[min(unix.GENL_HDRLEN, len(body)):] }

func wireGuardEndpoints(body []byte) (endpoints []netip.Addr) {
	const addr4, addr6 = 4, 8 // offsets in struct sockaddr_in and sockaddr_in6
	for _, peer := range attributes(attribute(afterGenericHeader(body), unix.WGDEVICE_A_PEERS)) {
		switch b := attribute(peer, unix.WGPEER_A_ENDPOINT); len(b) {
		case unix.SizeofSockaddrInet4:
			endpoints = append(endpoints, addrOf(b[addr4:addr4+4]))
		case unix.SizeofSockaddrInet6:
			endpoints = append(endpoints, addrOf(b[addr6:addr6+16]))
		}
	}
	return endpoints
}
