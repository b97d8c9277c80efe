package config

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"iter"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	maxErrors  = 20
	maxMetric  = packet.LSInfinity - 1
	localTable = 255 // RT_TABLE_LOCAL
)

// protocolOwners are the numbers of linux/rtnetlink.h whose routes a host depends on, or that zebra takes for its own.
var protocolOwners = map[uint8]string{
	1: "ICMP redirects", 2: "the kernel", 3: "the operator", 4: "the operator", 9: "router advertisements", 16: "DHCP", 188: "zebra",
}

// Validate reports what is wrong with a configuration that a program has built. It reads the key files.
func (c *Config) Validate() error { return c.check(tomlfile.Places{}) }

// checker gathers faults, each at the path of its key.
type checker struct {
	config *Config
	places tomlfile.Places
	errs   []error
}

func (v *checker) fail(at, format string, args ...any) {
	if len(v.errs) < maxErrors {
		v.errs = append(v.errs, v.places.Errorf(at, format, args...))
	}
}

// each yields the items of a list with their paths.
func each[T any](at string, list []T) iter.Seq2[string, *T] {
	return func(yield func(string, *T) bool) {
		for i := range list {
			if !yield(fmt.Sprintf("%s[%d]", at, i), &list[i]) {
				return
			}
		}
	}
}

// repeats notes a value, and reports whether it had been noted before.
func repeats[T comparable](seen map[T]bool, value T) bool {
	was := seen[value]
	seen[value] = true
	return was
}

// keyword checks a keyword that a program has set, and that so has not been parsed.
func keyword[T ~string, P interface {
	*T
	encoding.TextUnmarshaler
}](v *checker, at string, word T) {
	var parsed T
	if err := P(&parsed).UnmarshalText([]byte(word)); err != nil {
		v.fail(at, "%v", err)
	} else if parsed != word {
		v.fail(at, "write %q as %q", word, parsed)
	}
}

func (c *Config) check(places tomlfile.Places) error {
	v := &checker{config: c, places: places}
	v.host()
	chains, names := map[string]bool{}, map[string]bool{}
	for at, chain := range each("key-chain", c.KeyChains) {
		if repeats(chains, chain.Name) {
			v.fail(at+".name", "two chains are named %q: rename one", chain.Name)
		}
		v.keyChain(at, *chain)
	}
	if len(c.Instances) == 0 {
		v.fail("instance", "is missing: add an [[instance]] with version = 2 or 3")
	}
	for at, in := range each("instance", c.Instances) {
		if repeats(names, in.String()) {
			v.fail(at+".name", "two instances are named %q: give each its own name", in)
		}
		v.instance(at, in)
	}
	v.sharedInterfaces()
	return errors.Join(v.errs...)
}

func (v *checker) host() {
	c := v.config
	keyword(v, "fib", c.FIB)
	if owner, taken := protocolOwners[c.Kernel.Protocol]; taken {
		v.fail("kernel.protocol", "%d marks the routes of %s, which would be removed: use another, such as 89", c.Kernel.Protocol, owner)
	}
	if c.Kernel.Table == localTable {
		v.fail("kernel.table", "%d is the kernel's table of the host's own addresses: use another", localTable)
	}
	v.preferredSource(c.Kernel.Source)
	if err := choose(new(string), []byte(c.Log.Level), "debug", "info", "warn", "error"); err != nil {
		v.fail("log.level", "%v", err)
	}
	if _, err := c.Metrics.Address(); err != nil {
		v.fail("metrics.listen", "%v", err)
	}
}

// Address returns the TCP address to listen on, or "" if there is none.
func (m Metrics) Address() (string, error) {
	if m.Listen == "" {
		return "", nil
	}
	host, port, err := net.SplitHostPort(m.Listen)
	if err != nil {
		port = m.Listen
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", fmt.Errorf(`%q is neither a port nor an address with one, such as "0.0.0.0:9589"`, m.Listen)
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

func (v *checker) instance(at string, in *Instance) {
	if in.Version != packet.V2 && in.Version != packet.V3 {
		v.fail(at+".version", "must be 2 or 3")
		return
	}
	keyword(v, at+".family", in.Family)
	// RFC 5838 §2.1 gives 0 to 63 to IPv6 and 64 to 127 to IPv4.
	switch forIPv4 := in.InstanceID/firstIPv4InstanceID == 1; {
	case in.Version == packet.V2 && in.Family == IPv6:
		v.fail(at+".family", "OSPFv2 carries only IPv4: set version = 3")
	case in.Version == packet.V2: // RFC 6549 allows any
	case in.IPv4() && in.InstanceID != 0 && !forIPv4:
		v.fail(at+".instance-id", "%d is not for IPv4: use 64 to 127", in.InstanceID)
	case !in.IPv4() && forIPv4:
		v.fail(at+".instance-id", `%d is for IPv4: use 0 to 63, or set family = "ipv4"`, in.InstanceID)
	}
	if err := (ospf.Config{RouterID: 1, Version: packet.V2, SPF: ospf.Backoff(in.SPF)}).Validate(); err != nil {
		v.fail(at+".spf", "%v", err)
	}
	v.areas(at, in)
	v.interfaces(at, in)
	v.gracefulRestart(at+".graceful-restart", in.GracefulRestart)
	v.announcements(at, in)
	v.policy(at, in)
}

func (v *checker) announcements(at string, in *Instance) {
	for at, s := range each(at+".announce", in.Announce) {
		v.announced(at, in, s.Prefix)
	}
	externals := map[netip.Prefix]bool{}
	for at, e := range each(at+".external", in.Externals) {
		v.announced(at, in, e.Prefix)
		v.attributes(at, e.Attributes)
		if repeats(externals, e.Prefix) {
			v.fail(at, "%s is listed twice: remove one", e.Prefix)
		}
		if e.Gateway.IsValid() && e.Gateway.Is4() != in.IPv4() {
			v.fail(at+".gateway", "%s is not of the instance's address family", e.Gateway)
		}
	}
	for at, r := range each(at+".redistribute", in.Redistribute) {
		v.redistribute(at, in, r)
	}
	keyword(v, at+".default-route", in.DefaultRoute.When)
	v.attributes(at+".default-route", in.DefaultRoute.Attributes)
	if d := in.DefaultRoute; d.When == "" && d.Probe == nil && d.Attributes != (Attributes{}) {
		v.fail(at+".default-route", `add when = "always" or when = "conditional"`)
	}
}

func (v *checker) redistribute(at string, in *Instance, r *Redistribute) {
	keyword(v, at+".source", r.Source)
	v.attributes(at, r.Attributes)
	for at, rule := range each(at+".prefixes", r.Prefixes) {
		v.prefix(at, in, rule.Prefix)
	}
	var others []string
	for i := range v.config.Instances {
		if other := &v.config.Instances[i]; other != in && other.IPv4() == in.IPv4() {
			others = append(others, other.String())
		}
	}
	switch {
	case r.Source == "" && r.Instance == "":
		v.fail(at, `needs a source, such as source = "static"`)
	case r.Source == SourceBGP && v.config.FIB != FIBZebra:
		v.fail(at, `"bgp" needs fib = "zebra"; use "kernel" for the routes that a BGP daemon puts in the kernel`)
	case r.Source != "" && r.Source != SourceOSPF && r.Instance != "":
		v.fail(at+".instance", `goes only with source = "ospf"`)
	case (r.Source == SourceOSPF || r.Instance != "") && !slices.Contains(others, r.Instance):
		v.fail(at+".instance", "must name another instance of the same address family: there is %s",
			cmp.Or(strings.Join(others, ", "), "none"))
	}
}

func (v *checker) attributes(at string, a Attributes) {
	if a.Metric != nil && *a.Metric > maxMetric {
		v.fail(at+".metric", "%d is too large: use 0 to %d", *a.Metric, maxMetric)
	}
	if a.Type > 2 {
		v.fail(at+".type", "must be 1 or 2")
	}
}

func (v *checker) announced(at string, in *Instance, p netip.Prefix) {
	v.prefix(at, in, p)
	if a := p.Addr(); a.IsLoopback() || a.IsMulticast() || a.Is6() && a.IsLinkLocalUnicast() {
		v.fail(at, "%s is a loopback, link-local or multicast prefix, which OSPF does not carry: remove it", p)
	}
}

func (v *checker) prefix(at string, in *Instance, p netip.Prefix) {
	switch {
	case !p.IsValid():
		v.fail(at, `needs a prefix, such as prefix = "10.0.0.0/8"`)
	case p.Addr().Is4() != in.IPv4():
		v.fail(at, "%s is not of the address family of %s: move it to another instance", p, in)
	case p != p.Masked():
		v.fail(at, "%s has bits set beyond its length: write %s, or %s for the one address",
			p, p.Masked(), netip.PrefixFrom(p.Addr(), p.Addr().BitLen()))
	}
}
