//go:build linux

package linux

import (
	"bytes"
	"net/netip"
	"os"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

func FuzzNetlinkMessages(f *testing.F) {
	f.Add(appendUint32(append([]byte{unix.AF_INET}, make([]byte, unix.SizeofIfAddrmsg-1)...), unix.IFA_LOCAL, 1))
	f.Add(appendAttribute(make([]byte, unix.SizeofIfInfomsg), unix.IFLA_LINKINFO, appendAttribute(nil, unix.IFLA_INFO_KIND, []byte("vrf"))))
	f.Fuzz(func(t *testing.T, body []byte) {
		if a, ok := parseAddress(body); ok && len(usable([]address{a})) > 1 {
			t.Error("one address has become several")
		}
		if len(body) >= unix.SizeofIfInfomsg {
			parseLink(body)
		}
		new(kernelRoute).parse(body)
		parseNeighbor(body)
		wireGuardEndpoints(body)
		for m := range messages(body) {
			_ = m.err()
		}
		new(Pinger).answers(body)
	})
}

// mockKernel returns a socket that answers each of the first few requests with one message.
func mockKernel(t *testing.T, body []byte) *rtnetlink {
	const requests = 10
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	must(t, err)
	c := &rtnetlink{socket: &socket{file: os.NewFile(uintptr(ends[0]), "socket")}}
	c.raw, err = c.file.SyscallConn()
	must(t, err)
	t.Cleanup(func() { c.close(); unix.Close(ends[1]) })
	for seq := uint32(1); seq <= requests; seq++ {
		answer, done := append(appendHeader(nil, unix.NLMSG_MIN_TYPE, 0, seq), body...), appendHeader(nil, unix.NLMSG_DONE, 0, seq)
		endMessage(answer)
		endMessage(done)
		_, err := unix.Write(ends[1], slices.Concat(answer, make([]byte, align(len(answer))-len(answer)), done))
		must(t, err)
	}
	return c
}

func FuzzNetlinkAnswers(f *testing.F) {
	far := netip.MustParseAddr("fd00::1")
	route := appendAttribute([]byte{unix.AF_INET6, 0, 56, 0, MainTable, 0, 0, unix.RTN_UNICAST, 0, 0, 0, 0}, unix.RTA_SRC, far.AsSlice())
	link := native.AppendUint32(native.AppendUint32(make([]byte, 8), running), 0)
	gre := appendAttribute(appendAttribute(nil, unix.IFLA_INFO_KIND, []byte("gre")), unix.IFLA_INFO_DATA, appendAttribute(nil, greTunnel.remote, far.AsSlice()))
	group := appendAttribute(nil, 1, appendAttribute(nil, unix.CTRL_ATTR_MCAST_GRP_NAME, []byte(unix.NL80211_MULTICAST_GROUP_MLME)))
	family := appendAttribute(generic(0), unix.CTRL_ATTR_FAMILY_NAME, []byte(unix.NL80211_GENL_NAME))
	f.Add(route)
	f.Add(appendAttribute(link, unix.IFLA_LINKINFO, gre))
	f.Add(appendAttribute(family, unix.CTRL_ATTR_MCAST_GROUPS, group))
	f.Add(appendAttribute([]byte{unix.AF_INET6, 64, unix.IFA_F_DADFAILED, 0, 1, 0, 0, 0}, unix.IFA_ADDRESS, far.AsSlice()))
	f.Fuzz(func(t *testing.T, body []byte) {
		if len(body) > 4096 || bytes.Contains(body, []byte("wireguard")) {
			t.Skip("would fill the socket, or ask the real kernel")
		}
		in := Inspector{requests: mockKernel(t, body)}
		tunnels, _, errTunnels := in.Tunnels()
		defaults, errDefaults := in.SourceDefaults(MainTable)
		_, errWay := in.Way(far, 0, 0)
		_, errRule := in.HasRule(MainTable, true)
		_, errDuplicates := in.Duplicates()
		_, errAddresses := in.requests.dumpAddresses([]Link{{Index: 1}})
		must(t, errTunnels, errDefaults, errWay, errRule, errDuplicates, errAddresses)
		_, _ = (&WiFi{requests: in.requests}).findFamily() // Most answers name no nl80211.
		if len(tunnels) > 0 && !tunnels[0].Endpoint.IsValid() || len(defaults) > 0 && !defaults[0].From.IsValid() {
			t.Errorf("got %v and %v", tunnels, defaults)
		}
	})
}
