package conformance

import (
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/ospf/packet"
)

// A fault on the way in hides something from the router, so it acts like one that makes no such check.

var helloFaults = []fault{
	{name: "skips the checksum", caughtBy: "2328-8.2-checksum", in: func(*transit) {}},
	{name: "skips the area check", caughtBy: "2328-8.2-area", in: func(p *transit) { p.Area = 0 }},
	{name: "skips the instance check", caughtBy: "5340-4.2.2-instance-id", in: func(p *transit) { p.InstanceID = 0 }},
	{name: "skips the HelloInterval check", caughtBy: "2328-10.5-hello-interval", in: inHello(func(h *packet.Hello) { h.Interval = 1 })},
	{name: "skips the mask check", caughtBy: "2328-10.5-mask", in: inHello(func(h *packet.Hello) { h.Mask = packet.MaskOf(24) })},
	{name: "skips the E bit check", caughtBy: "2328-10.5-e-bit-clear", in: inHello(func(h *packet.Hello) { h.Options |= packet.OptE })},
	{name: "takes every link as two-way", caughtBy: "2328-10.3-init",
		in: inHello(func(h *packet.Hello) { h.Neighbors = []packet.RouterID{tester.RouterID} })},
	{name: "elects neighbors of priority 0", caughtBy: "2328-9.4-ineligible-neighbor", in: inHello(func(h *packet.Hello) { h.Priority = 1 })},
	{name: "preempts the DR", caughtBy: "2328-9.4-no-preemption", in: inHello(func(h *packet.Hello) { h.DR, h.BDR = 0, 0 })},
	{name: "always listens to AllDRouters", caughtBy: "2328-8.2-alldrouters-as-other", in: on(packet.TypeUpdate, toAllSPF)},
	{name: "sends the wrong priority", caughtBy: "2328-9.5-priority", out: inHello(func(h *packet.Hello) { h.Priority = 1 })},
	{name: "sends Hellos at half the rate", caughtBy: "2328-9.5-interval", out: everyOther()},
	{name: "multicasts with TTL 64", caughtBy: "2328-A.1-ttl", out: func(p *transit) { p.TTL = 64 }},
}

func everyOther() func(*transit) {
	n := 0
	return func(p *transit) {
		n++
		p.drop = n%2 == 0
	}
}

var exchangeFaults = []fault{
	{name: "skips the MTU check", caughtBy: "2328-10.6-larger-mtu", in: inDD(func(d *packet.DD) { d.MTU = 1500 })},
	{name: "ignores a change of options", caughtBy: "2328-10.6-options-change", in: inDD(func(d *packet.DD) { d.Options &^= packet.OptDC })},
	{name: "skips the MS bit check", caughtBy: "2328-10.6-master-bit-clear", in: inDD(func(d *packet.DD) { d.Flags |= packet.DDMaster })},
	{name: "sends MTU 1500 everywhere", caughtBy: "2328-10.8-mtu", out: inDD(func(d *packet.DD) { d.MTU = 1500 })},
	{name: "loses a header of each full DD", caughtBy: "2328-10.8-whole-database",
		out: inDD(func(d *packet.DD) { d.Headers = d.Headers[:min(len(d.Headers), 70)] })},
	{name: "never requests", caughtBy: "2328-10.6-request-missing", out: on(packet.TypeRequest, dropped)},
	{name: "ignores a bad request", caughtBy: "2328-10.7-bad-request", in: on(packet.TypeRequest, dropped)},
}

var floodingFaults = []fault{
	disguised("skips the LS checksum", "2328-13-step1-checksum", packet.KindExternal, func(packet.Version, []byte) {}),
	{name: "ignores acknowledgments", caughtBy: "2328-13.7-ends-retransmission", in: on(packet.TypeAck, dropped)},
	{name: "floods to AllSPFRouters as DR Other", caughtBy: "2328-13.3-step5-other", out: on(packet.TypeUpdate, toAllSPF)},
	{name: "retransmits by multicast", caughtBy: "2328-13.6-directly", out: on(packet.TypeUpdate, toAllSPF)},
	{name: "multicasts direct acknowledgments", caughtBy: "2328-13.5-duplicate", out: on(packet.TypeAck, toAllSPF)},
	{name: "adds no InfTransDelay", caughtBy: "2328-13.3-step5-age",
		out: inLSAs(packet.KindExternal, func(_ packet.Version, h *packet.LSAHeader, _ []byte) { h.Age -= 40 })},
	{name: "ages past MaxAge", caughtBy: "2328-13.3-step5-age-limit",
		out: inLSAs(packet.KindExternal, func(_ packet.Version, h *packet.LSAHeader, _ []byte) { h.Age += 10 })},
	{name: "starts at the wrong sequence number", caughtBy: "2328-12.1.6-initial",
		out: inLSAs(packet.KindExternal, func(_ packet.Version, h *packet.LSAHeader, _ []byte) { h.Seq++ })},
	{name: "ignores its own stale LSAs", caughtBy: "2328-13.4-unwanted-external", in: func(p *transit) {
		p.LSAs = slices.DeleteFunc(p.LSAs, func(l packet.LSA) bool { return l.Header(p.Version).Adv == tester.RouterID })
	}},
	{name: "never flushes", caughtBy: "2328-12.4.4-withdrawal", out: func(p *transit) {
		p.LSAs = slices.DeleteFunc(p.LSAs, func(l packet.LSA) bool { return l.Header(p.Version).Age == packet.MaxAge })
	}},
}

var routingFaults = []fault{
	{name: "never sets bit B", caughtBy: "2328-12.4.1-bit-b",
		out: inLSAs(packet.KindRouter, func(_ packet.Version, _ *packet.LSAHeader, body []byte) { body[0] &^= byte(packet.FlagB) })},
	{name: "summarizes at the wrong cost", caughtBy: "2328-12.4.3-into-backbone",
		out: inLSAs(packet.KindSummary, func(v packet.Version, _ *packet.LSAHeader, body []byte) { metricWord(v, body)[3]++ })},
	disguised("routes to LSInfinity", "2328-16.2-infinity", packet.KindSummary, func(v packet.Version, body []byte) { metricWord(v, body)[1] = 0 }),
	disguised("takes type 2 metrics as type 1", "2328-16.4-type-2-metric", packet.KindExternal, func(v packet.Version, body []byte) { metricWord(v, body)[0] = 0 }),
	disguised("reads 16 bits of a metric", "2328-A.4.5-large-metric", packet.KindExternal, func(v packet.Version, body []byte) { metricWord(v, body)[1] = 0 }),
	disguised("ignores the R bit", "5340-4.8.1-r-bit", packet.KindRouter, func(_ packet.Version, body []byte) { body[3] |= byte(packet.OptR) }),
	disguised("ignores the NU bit", "5340-4.8.3-nu-bit", packet.KindSummary, func(_ packet.Version, body []byte) { body[5] = 0 }),
}

var extensionFaults = []fault{
	{name: "accepts any MD5 secret", caughtBy: "2328-D.5.3-wrong-secret", in: func(*transit) {}},
	{name: "accepts any trailer", caughtBy: "7166-4.6-wrong-secret", in: func(*transit) {}},
	{name: "lets signed updates overtake Hellos", caughtBy: "4222-2-order-with-digest", out: on(packet.TypeUpdate, func(p *transit) { p.ahead = 100 })},
	{name: "skips the N bit check", caughtBy: "3101-2.1-n-bit-clear", in: inHello(func(h *packet.Hello) { h.Options |= packet.OptN })},
	{name: "takes every neighbor as opaque-capable", caughtBy: "5250-3.1-incapable-neighbor", in: inDD(func(d *packet.DD) { d.Options |= packet.OptV2O })},
	{name: "skips the AF bit check", caughtBy: "5838-2.4-af-bit-clear", in: inHello(func(h *packet.Hello) { h.Options |= packet.OptAF })},
	{name: "relays for everyone", caughtBy: "5449-5.4.1-no-relay", in: inTLV(3, func(v []byte) { v[2] = 1 })},
	{name: "chooses no Flooding-MPRs", caughtBy: "5449-5.2.1-coverage", out: inTLV(3, func(v []byte) { v[2] = 0 })},
	{name: "ignores the S bit", caughtBy: "5449-5.2.7-synch-neighbor", in: inTLV(5, func(v []byte) { v[3] = 0 })},
	{name: "ignores a relay's N bit", caughtBy: "5820-3.3.2-n-bit", in: inTLV(10, func(v []byte) { v[1] = 0 })},
	{name: "never asks for state", caughtBy: "5820-3.2.8-gap", out: inTLV(6, func(v []byte) { v[2] &^= 0x80 })},
	{name: "acknowledges by unicast on a MANET", caughtBy: "5820-3.3.9-multicast-acks", out: on(packet.TypeAck, toNeighbor)},
}
