package routers

const (
	noLABit      = "behind a border router of FRR before 9.0 an address with the LA bit is out of reach, so it needs la-bit = true"
	mixedProfile = "such a neighbor is treated as a plain OSPF router, so that a mesh of mixed profiles still routes"
)

// Departures lists the cases that gospf fails with its defaults, and why.
var Departures = map[string]string{
	"2328-16.3-costlier-summary":       "the far end of the link may itself prefer a costlier intra-area path, so the route is kept at that cost",
	"4222-2-backoff":                   "the interval stays, and a silent neighbor is sent only one packet in each",
	"5340-4.4.3.9-loopback":            noLABit,
	"5340-4.4.3.9-point-to-multipoint": noLABit,
	"5340-4.9-standby":                 "standby interfaces are not implemented",
	"5614-4.2-no-l-bit":                mixedProfile,
	"5614-4.2-no-tlv":                  mixedProfile,
	"5614-A.2-checksum":                "NRL's daemon drops Hellos whose checksum leaves the LLS block out",
	"5614-A.2.3-reserved":              "NRL's daemon reads the D and A bits a byte too high, so they are sent in both places",
	"5838-2.4-ipv6-multicast":          "every IPv6 instance is unicast, and accepts routers without the AF bit, such as FRR, under any Instance ID",
	"7166-4.1-reserved-on-radio":       "the field carries the proof that a signed packet is fresh",
	"8770-5-capability":                "the H bit of other routers is ignored, so no support for it is announced",
	"8770-6-host-externals":            "an announce-only router exists to announce its own services, and its external routes are taken to be such",
}
