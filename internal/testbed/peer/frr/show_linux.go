package frr

import (
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf/packet"
)

func (r *Router) show(p peer.Protocol, what string) (string, error) {
	d := dialects[p]
	if r.daemons[d.daemon] == nil {
		return "", nil
	}
	return r.Ask(d.daemon, fmt.Sprintf("show %s %s %s", d.ip, d.ospf, what))
}

// neighborRows match router ID, state and interface in each daemon's table of neighbors.
var neighborRows = map[peer.Protocol]*regexp.Regexp{
	peer.V2: regexp.MustCompile(`(?m)^([\d.]+) +\d+ (\S+) +\S+ +\S+ +[\d.]+ +([^\s:]+)`),
	peer.V3: regexp.MustCompile(`(?m)^([\d.]+) +\d+ +\S+ +(\S+) +\S+ ([^\s\[]+)`),
}

// Adjacencies returns the neighbors of the daemon that runs p.
func (r *Router) Adjacencies(p peer.Protocol) ([]peer.Adjacency, error) {
	out, err := r.show(p, "neighbor")
	if out == "" {
		return nil, err
	}
	var all []peer.Adjacency
	for _, m := range neighborRows[p].FindAllStringSubmatch(out, -1) {
		state, role := peer.ParseState(m[2])
		all = append(all, peer.Adjacency{RouterID: dotted(m[1]), Interface: m[3], State: state, Role: role})
	}
	return all, nil
}

// Database returns the LSAs of the daemon that runs p, but for those at MaxAge.
func (r *Router) Database(p peer.Protocol) ([]peer.LSA, error) {
	if p == peer.V2 {
		out, err := r.show(p, "database")
		return parseV2(out), err
	}
	out, err := r.show(p, "database detail")
	return parseV3(out), err
}

var (
	v2Entries = regexp.MustCompile(`(?m)^ {8,}(\w.*?) (?:Link States|Opaque-LSA)(?: \(Area ([\d.]+).*)?$|` +
		`^([\d.]+) +([\d.]+) +(\d+) 0x(\w+) 0x(\w+)`)
	v2Types = map[string]uint16{
		"Router": 1, "Net": 2, "Summary": 3, "ASBR-Summary": 4, "AS External": 5, "NSSA-external": 7,
		"Link-Local": 9, "Area-Local": 10, "AS-external": 11,
	}
	v3Entries = regexp.MustCompile(`Scoped Link State Database(?: \((?:Area ([\d.]+)|I/F (\S+)))?|` +
		`Age: +(\d+) Type: (\S+)\s+Link State ID: (\S+)\s+Advertising Router: (\S+)\s+LS Sequence Number: 0x(\w+)\s+CheckSum: 0x(\w+)`)
	v3Types = map[string]uint16{
		"Router": 0x2001, "Network": 0x2002, "Inter-Prefix": 0x2003, "Inter-Router": 0x2004, "AS-External": 0x4005,
		"NSSA": 0x2007, "Link": 0x0008, "Intra-Prefix": 0x2009, "Grace": 0x000b,
	}
)

func parseV2(out string) (all []peer.LSA) {
	var section peer.LSA
	for _, m := range v2Entries.FindAllStringSubmatch(out, -1) {
		if m[1] != "" {
			section = peer.LSA{Scope: scope(m[2], ""), Type: v2Types[m[1]]}
			if m[1] == "Link-Local" {
				section.Scope = peer.LinkScope("") // ospfd does not say which
			}
		} else if number(m[5], 10) < packet.MaxAge {
			all = append(all, instance(section, m[3], m[4], m[6], m[7]))
		}
	}
	return all
}

func parseV3(out string) (all []peer.LSA) {
	var section peer.LSA
	for _, m := range v3Entries.FindAllStringSubmatch(out, -1) {
		if m[3] == "" {
			section.Scope = scope(m[1], m[2])
		} else if number(m[3], 10) < packet.MaxAge {
			section.Type = v3Types[m[4]]
			if hex, unknown := strings.CutPrefix(m[4], "0x"); unknown {
				section.Type = uint16(number(hex, 16))
			}
			all = append(all, instance(section, m[5], m[6], m[7], m[8]))
		}
	}
	return all
}

func scope(area, dev string) peer.Scope {
	switch {
	case dev != "":
		return peer.LinkScope(dev)
	case area != "":
		return peer.AreaScope(area)
	}
	return peer.ASScope
}

func instance(l peer.LSA, id, router, sequence, checksum string) peer.LSA {
	l.ID, l.Router = dotted(id), dotted(router)
	l.Sequence, l.Checksum = number(sequence, 16), uint16(number(checksum, 16))
	return l
}

// dotted and number convert fields whose form a pattern has checked.
func dotted(text string) netip.Addr {
	a, _ := netip.ParseAddr(text)
	return a
}

func number(text string, base int) uint32 {
	n, _ := strconv.ParseUint(text, base, 32)
	return uint32(n)
}
