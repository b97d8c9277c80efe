package frr

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Config returns the configuration of each daemon that c needs, by the daemon's name.
// If FRR cannot do what c asks, the error wraps errors.ErrUnsupported.
func Config(c peer.Config) (map[string]string, error) {
	files := map[string]string{}
	for _, in := range c.Instances {
		if feature := lacks(in); feature != "" {
			return nil, peer.Lacks("FRR", feature)
		}
		w := writer{Instance: in, dialect: dialects[in.Protocol]}
		if _, taken := files[w.daemon]; taken {
			return nil, peer.Lacks("FRR", "second instance of one version")
		}
		w.write(c.RouterID)
		files[w.daemon] = w.String()
	}
	if profiles := bfdProfiles(c); profiles != "" {
		files["bfdd"] = "bfd\n" + profiles + "exit\n"
	}
	return files, nil
}

// bfdProfiles names a profile after each interface that has BFD.
func bfdProfiles(c peer.Config) string {
	var w peer.Text
	for _, in := range c.Instances {
		for _, i := range in.Interfaces {
			w.If(i.BFD != 0, " profile %s", i.Name)
			w.If(i.BFD > 0, "  transmit-interval %[1]d\n  receive-interval %[1]d", i.BFD.Milliseconds())
			w.If(i.BFD != 0, " exit")
		}
	}
	return w.String()
}

// dialect holds the words in which ospfd and ospf6d differ.
type dialect struct{ daemon, ip, ospf string }

var dialects = map[peer.Protocol]dialect{
	peer.V2: {"ospfd", "ip", "ospf"},
	peer.V3: {"ospf6d", "ipv6", "ospf6"},
}

func lacks(in peer.Instance) string {
	v3 := in.Protocol == peer.V3
	switch {
	case in.Protocol == peer.V3IPv4:
		return "IPv4 over OSPFv3"
	case v3 && in.RFC1583:
		return "RFC 1583 switch in OSPFv3"
	case slices.ContainsFunc(in.Redistribute, func(r peer.Redistribution) bool { return r.Source == peer.OtherInstance }):
		return "second instance of one version"
	}
	for _, a := range in.Areas {
		switch {
		case v3 && len(a.VirtualLinks) > 0:
			return "virtual links in OSPFv3"
		case !v3 && len(a.NSSARanges) > 0 && !AtLeast(9, 0):
			return "NSSA ranges in OSPFv2"
		case v3 && a.AlwaysTranslate:
			return "translator setting in OSPFv3"
		case v3 && a.DefaultCost > 1:
			return "default cost in OSPFv3"
		}
	}
	for _, i := range in.Interfaces {
		if feature := interfaceLacks(i, v3); feature != "" {
			return feature
		}
	}
	return ""
}

func interfaceLacks(i peer.Interface, v3 bool) string {
	switch {
	case i.Network == ospf.MANET:
		return "MANET interfaces"
	case !peer.WholeSeconds(i.Timers):
		return "timers in fractions of a second"
	case v3 && i.Network == ospf.NBMA, v3 && i.Network == ospf.PointToMultipoint && !AtLeast(10, 0):
		return i.Network.String() + " interfaces in OSPFv3"
	case len(i.Neighbors) > 0 && i.Network != ospf.NBMA:
		return "unicast Hellos outside NBMA"
	case strings.Contains(i.Name, "*"):
		return "interface name patterns"
	case v3 && len(i.Match) > 0:
		return "selection by address in OSPFv3"
	case v3 && len(i.Keys) > 1:
		return "second key on an OSPFv3 interface"
	}
	for _, k := range i.Keys {
		switch {
		case k.ExtendedSequence:
			return "extended sequence numbers"
		case !k.SendFrom.IsZero() || !k.SendUntil.IsZero():
			return "key lifetimes"
		case !hasAlgorithm(k.Algorithm, v3):
			return k.Algorithm.String() + " in this version"
		case !v3 && k.Algorithm == packet.HMACSHA256 && len(i.Keys) > 1:
			return "second key beside an HMAC key"
		}
	}
	return ""
}

// hasAlgorithm allows only SHA-256 of the HMACs, since the others need an FRR that is built with OpenSSL.
func hasAlgorithm(a packet.Algorithm, v3 bool) bool {
	if a == packet.HMACSHA256 {
		return v3 || AtLeast(9, 1)
	}
	return !v3 && (a == packet.Simple || a == packet.MD5)
}

type writer struct {
	peer.Text
	peer.Instance
	dialect
}

func (w *writer) write(id netip.Addr) {
	v2 := w.Protocol == peer.V2
	w.routeMaps()
	for _, i := range w.Interfaces {
		w.iface(i)
	}
	w.Line("router %s", w.ospf)
	w.If(id.IsValid(), " %s router-id %v", w.ospf, id)
	w.Line(" log-adjacency-changes detail")
	w.Line(" graceful-restart helper enable")
	w.If(v2, " capability opaque")
	w.If(w.GracefulRestart, " graceful-restart")
	w.If(w.RFC1583, " compatible rfc1583")
	w.If(w.StubRouter && v2, " max-metric router-lsa administrative")
	w.If(w.StubRouter && !v2, " stub-router administrative")
	w.Number(" auto-cost reference-bandwidth %d", w.ReferenceMbps)
	w.If(w.DefaultRoute == peer.DefaultAlways, " default-information originate always metric 1 metric-type 2")
	w.If(w.DefaultRoute == peer.DefaultConditional, " default-information originate metric 1 metric-type 2")
	for _, source := range []peer.Source{peer.Connected, peer.Static} {
		used := slices.ContainsFunc(w.Redistribute, func(r peer.Redistribution) bool { return r.Source == source })
		w.If(used, " redistribute %[1]s route-map %[1]s", sourceNames[source])
	}
	for _, a := range w.Areas {
		w.area(a)
	}
	for _, i := range w.Interfaces {
		for _, p := range i.Match {
			w.Line(" network %v area %v", p, i.Area)
		}
		for _, n := range i.Neighbors {
			w.Line(" neighbor %v priority %d poll-interval %v", n.Addr, map[bool]int{true: 1}[n.Eligible], cmp.Or(i.Poll.Seconds(), 120))
		}
	}
}

// sourceNames are FRR's. To zebra, any route that it did not add is a kernel route.
var sourceNames = map[peer.Source]string{peer.Connected: "connected", peer.Static: "kernel"}

func (w *writer) routeMaps() {
	for n, r := range w.Redistribute {
		for _, p := range r.Prefixes {
			longer := fmt.Sprint(" le ", p.Addr().BitLen())
			if p.IsSingleIP() {
				longer = ""
			}
			w.Line("%s prefix-list rule%d permit %v%s", w.ip, n, p, longer)
		}
		w.Line("route-map %s permit %d", sourceNames[r.Source], n+1)
		w.If(len(r.Prefixes) > 0, " match %s address prefix-list rule%d", w.ip, n)
		w.Line(" set metric %d", r.Cost())
		w.If(r.Type1, " set metric-type type-1")
		w.If(r.Tag != 0, " set tag %d", r.Tag)
		w.Line("exit")
	}
}

func (w *writer) iface(i peer.Interface) {
	if i.Name == "" {
		return
	}
	set := " " + w.ip + " " + w.ospf + " "
	network := i.Network.String()
	if i.Network == ospf.NBMA {
		network = "non-broadcast"
	}
	chained := w.Protocol == peer.V2 && len(i.Keys) > 0 && i.Keys[0].Algorithm == packet.HMACSHA256
	if chained {
		k := i.Keys[0]
		w.Line("key chain %s\n key %d\n  key-string %s\n  cryptographic-algorithm %s\n exit\nexit", i.Name, k.ID, string(k.Secret), k.Algorithm)
	}
	w.Line("interface %s", i.Name)
	w.If(i.Name != "lo", set+"network %s", network)
	w.If(i.Passive, "%spassive", set)
	w.If(i.MTUIgnore, "%smtu-ignore", set)
	w.If(i.BFD != 0, "%[1]sbfd\n%[1]sbfd profile %s", set, i.Name)
	w.Line(set+"priority %d", i.Priority())
	w.Number(set+"cost %d", i.CostIn(w.Instance))
	w.Seconds(set+"hello-interval %v", i.Hello)
	w.Seconds(set+"dead-interval %v", cmp.Or(i.Dead, 4*i.Hello))
	w.Seconds(set+"retransmit-interval %v", i.Retransmit)
	w.Seconds(set+"transmit-delay %v", i.TransmitDelay)
	w.Number(set+"instance-id %d", int(w.InstanceID))
	for _, k := range i.Keys {
		switch {
		case chained:
			w.Line(set+"authentication key-chain %s", i.Name)
		case k.Algorithm == packet.Simple:
			w.Line("%[1]sauthentication\n%[1]sauthentication-key %s", set, string(k.Secret))
		case k.Algorithm == packet.MD5:
			w.Line("%[1]sauthentication message-digest\n%[1]smessage-digest-key %d md5 %s", set, k.ID, string(k.Secret))
		default:
			w.Line(set+"authentication key-id %d hash-algo %s key %s", k.ID, k.Algorithm, string(k.Secret))
		}
	}
	w.If(len(i.Match) == 0, set+"area %v", i.Area)
	w.Line("exit")
}

func (w *writer) area(a ospf.Area) {
	set := fmt.Sprint(" area ", a.ID, " ")
	w.If(a.Type != ospf.NormalArea, set+"%s", a.Type)
	w.If(a.NoSummary, set+"%s no-summary", a.Type)
	w.If(w.NSSADefault && a.Type == ospf.NSSA && !a.NoSummary && (w.Protocol == peer.V3 || AtLeast(9, 0)), "%snssa default-information-originate", set)
	w.If(a.AlwaysTranslate, "%snssa translate-always", set)
	w.If(a.DefaultCost > 1, set+"default-cost %d", a.DefaultCost)
	for _, r := range a.Ranges {
		w.Line(set+"range %v%s", r.Prefix, map[bool]string{true: " not-advertise"}[r.Hide])
	}
	for _, r := range a.NSSARanges {
		w.Line(set+"nssa range %v%s", r.Prefix, map[bool]string{true: " not-advertise"}[r.Hide])
	}
	for _, v := range a.VirtualLinks {
		hello := cmp.Or(v.Hello.Seconds(), 10)
		w.Line(set+"virtual-link %v hello-interval %v retransmit-interval %v transmit-delay %v dead-interval %v",
			v.Peer, hello, cmp.Or(v.Retransmit.Seconds(), 5), cmp.Or(v.TransmitDelay.Seconds(), 1), cmp.Or(v.Dead.Seconds(), 4*hello))
	}
}
