// Package gospfd runs this module's daemon in a namespace, from the description that FRR and BIRD are run from.
// A program that imports it can be re-executed as that daemon, so no separate binary is needed.
package gospfd

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// Config returns the daemon's TOML for c.
func Config(c peer.Config) (string, error) {
	var w writer
	w.If(c.RouterID.IsValid(), `router-id = "%v"`, c.RouterID)
	for n := range c.Instances {
		w.instance(c.Instances, n)
	}
	return w.String() + w.chains.String(), w.err
}

// instanceName names the instance at index n after its protocol, and numbers any repeats.
func instanceName(all []peer.Instance, n int) string {
	name := "ospf" + string(all[n].Protocol)
	for _, earlier := range all[:n] {
		if earlier.Protocol == all[n].Protocol {
			return fmt.Sprintf("%s-%d", name, n)
		}
	}
	return name
}

type writer struct {
	peer.Text
	chains peer.Text
	err    error
}

func (w *writer) instance(all []peer.Instance, n int) {
	in := all[n]
	w.Line("\n[[instance]]\nname = %q\nversion = %c", instanceName(all, n), in.Protocol[1])
	w.If(in.Protocol == peer.V3IPv4, `family = "ipv4"`)
	w.Number("instance-id = %d", int(in.InstanceID))
	w.Number("reference-bandwidth = %d", in.ReferenceMbps)
	w.If(in.StubRouter, "stub-router = true")
	w.If(in.AnnounceOnly, "announce-only = true")
	w.If(in.GracefulRestart, "graceful-restart = true")
	w.If(in.LABit, "la-bit = true")
	w.If(in.RFC1583, "rfc1583-compatibility = true")
	w.If(in.DefaultRoute != "", "default-route = { when = %q, metric = 1 }", in.DefaultRoute)
	for _, r := range in.Redistribute {
		w.Line("\n[[instance.redistribute]]\nmetric = %d", r.Cost())
		w.If(r.Source != peer.OtherInstance, "source = %q", r.Source)
		for m, other := range all {
			sameFamily := m != n && other.Protocol.IPv4() == in.Protocol.IPv4()
			w.If(r.Source == peer.OtherInstance && sameFamily, "instance = %q", instanceName(all, m))
		}
		w.If(r.Type1, "type = 1")
		w.If(r.Tag != 0, "tag = %d", r.Tag)
		w.If(len(r.Prefixes) > 0, "prefixes = %s", list(r.Prefixes))
	}
	for _, a := range in.Areas {
		w.area(a)
	}
	for _, i := range in.Interfaces {
		w.iface(i, in)
	}
}

func list(prefixes []netip.Prefix) string {
	return strings.ReplaceAll(fmt.Sprintf("%q", prefixes), " ", ", ")
}

func (w *writer) area(a ospf.Area) {
	w.Line("\n[[instance.area]]\nid = %q", a.ID)
	w.If(a.Type != ospf.NormalArea, "type = %q", a.Type)
	w.If(a.NoSummary, "summary = false")
	w.If(a.AlwaysTranslate, "always-translate = true")
	w.Number("default-cost = %d", int(a.DefaultCost))
	for _, r := range a.Ranges {
		w.Line("\n[[instance.area.ranges]]\nprefix = %q\nadvertise = %t", r.Prefix, !r.Hide)
	}
	for _, r := range a.NSSARanges {
		w.Line("\n[[instance.area.nssa-ranges]]\nprefix = %q\nadvertise = %t", r.Prefix, !r.Hide)
	}
	for _, v := range a.VirtualLinks {
		w.Line("\n[[instance.area.virtual-links]]\nrouter-id = %q", v.Peer)
		w.timers(v.Timers)
	}
}

func (w *writer) timers(t ospf.Timers) {
	w.Seconds("hello-interval = %v", t.Hello)
	w.Seconds("dead-interval = %v", t.Dead)
	w.Seconds("retransmit-interval = %v", t.Retransmit)
	w.Seconds("transmit-delay = %v", t.TransmitDelay)
	w.Seconds("poll-interval = %v", t.Poll)
}

func (w *writer) iface(i peer.Interface, in peer.Instance) {
	w.Line("\n[[instance.interface]]")
	w.If(len(i.Match) == 0, "name = %q", i.Name)
	w.If(len(i.Match) > 0, "match = %s", list(i.Match))
	w.Line("area = %q", i.Area)
	w.If(i.Passive, "passive = true")
	w.If(!i.Passive, "network = %q", i.Network)
	w.Number("cost = %d", i.CostIn(in))
	w.If(i.Prio != nil, "priority = %d", i.Priority())
	w.timers(i.Timers)
	w.If(i.MTUIgnore, "mtu-ignore = true")
	w.If(i.BFD == peer.DefaultBFD, "bfd = true")
	w.If(i.BFD > 0, "bfd = { min-interval = %q }", i.BFD)
	w.radio(i.Radio)
	w.If(len(i.Neighbors) > 0, "unicast = true")
	for _, n := range i.Neighbors {
		w.Line("\n[[instance.interface.neighbors]]\naddress = %q\neligible = %t", n.Addr, n.Eligible)
	}
	w.authentication(i.Keys)
}

// radio writes each setting that is not zero. Their JSON forms are valid TOML.
func (w *writer) radio(s profile.Settings) {
	for field, value := range reflect.ValueOf(s).Fields() {
		setting := value.Interface()
		if d, ok := setting.(time.Duration); ok {
			setting = d.String()
		}
		text, err := json.Marshal(setting)
		w.err = cmp.Or(w.err, err)
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		w.If(!value.IsZero(), "%s = %s", key, text)
	}
}

func (w *writer) authentication(keys []ospf.Key) {
	if len(keys) == 0 {
		return
	}
	w.Line("\n[instance.interface.authentication]")
	w.If(keys[0].SwappedProtocolID, "frr8-digest = true")
	w.If(keys[0].PlainHMAC, "plain-hmac = true")
	w.If(keys[0].ExtendedSequence, "extended-sequence = true")
	w.If(keys[0].AcceptUnsigned, "accept-unsigned = true")
	if len(keys) == 1 {
		writeKey(&w.Text, keys[0])
		return
	}
	name := fmt.Sprint("chain", w.chains.Len())
	w.Line("key-chain = %q", name)
	w.chains.Line("\n[[key-chain]]\nname = %q", name)
	for _, k := range keys {
		w.chains.Line("\n[[key-chain.key]]")
		writeKey(&w.chains, k)
	}
}

func writeKey(t *peer.Text, k ospf.Key) {
	t.Line("algorithm = %q\nkey = %q", k.Algorithm, string(k.Secret))
	t.If(k.Algorithm != packet.Simple, "key-id = %d", k.ID)
	t.If(!k.SendFrom.IsZero(), "send-from = %s", k.SendFrom.Format(time.RFC3339))
	t.If(!k.SendUntil.IsZero(), "send-until = %s", k.SendUntil.Format(time.RFC3339))
}
