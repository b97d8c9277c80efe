package lab

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf/manet/profile"
)

var protocolTitles = map[peer.Protocol]string{
	peer.V2: "IPv4 over OSPFv2", peer.V3: "IPv6 over OSPFv3", peer.V3IPv4: "IPv4 over OSPFv3",
}

func (l *lab) table(rows [][]string) {
	w := tabwriter.NewWriter(l.Results, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, "  "+strings.Join(row, "\t"))
	}
	w.Flush()
}

func names(list []string) string { return cmp.Or(strings.Join(list, " "), "-") }

func (l *lab) printTopology() {
	fmt.Fprintln(l.Results, "Topology")
	rows := [][]string{{"ROUTER", "KIND", "ADDRESSES", "WIRED TO", "POSITION", "IN RADIO RANGE"}}
	for i, r := range l.net.Routers {
		described, position := l.file.Routers[i], "-"
		if described.Position != nil {
			position = described.Position.String()
		}
		var addrs []string
		for _, p := range l.net.Protocols {
			addrs = append(addrs, r.Loopback(p).String())
		}
		rows = append(rows, []string{r.Name(), string(r.Kind), names(addrs),
			names(l.file.wiredTo(described)), position, names(l.file.inRange(described))})
	}
	l.table(rows)
	if radio := l.file.Radio; slices.ContainsFunc(l.file.Routers, func(r router) bool { return r.Position != nil }) {
		fmt.Fprintf(l.Results, "  Radio: profile %s, range %g m, loss %g%%, area %v.\n",
			cmp.Or(radio.Profile, profile.Default), radio.Range, 100*radio.Loss, radio.Area)
	}
	for _, note := range l.notes {
		fmt.Fprintln(l.Results, " ", note)
	}
}

func (f *file) wiredTo(r router) (others []string) {
	for _, l := range f.Links {
		for _, name := range l.Routers {
			if name != r.Name && slices.Contains(l.Routers, r.Name) {
				others = append(others, name)
			}
		}
	}
	return others
}

func (f *file) inRange(r router) (others []string) {
	for _, other := range f.Routers {
		if r.Position == nil || other.Position == nil || other.Name == r.Name {
			continue
		}
		if r.Position.position().Distance(other.Position.position()) <= f.Radio.Range {
			others = append(others, other.Name)
		}
	}
	return others
}

func (l *lab) printNeighbors() error {
	fmt.Fprintln(l.Results, "\nAdjacencies and relays")
	rows := [][]string{{"ROUTER", "OSPF", "ADJACENT", "OTHER NEIGHBORS", "RELAYS"}}
	for _, r := range l.net.Running() {
		for _, p := range l.net.Protocols {
			row, err := l.neighborRow(r, p)
			if err != nil {
				return fmt.Errorf("router %s does not answer: %w\n%s", r.Name(), err, r.Log())
			}
			rows = append(rows, row)
		}
	}
	l.table(rows)
	return nil
}

func (l *lab) neighborRow(r *testbed.Router, p peer.Protocol) ([]string, error) {
	neighbors, err := r.Daemon.Adjacencies(p)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(neighbors, func(a, b peer.Adjacency) int { return a.RouterID.Compare(b.RouterID) })
	var full, others, relays []string
	for _, n := range neighbors {
		if name := l.net.NameOf(n.RouterID); n.State == peer.Full {
			full = append(full, name)
		} else {
			others = append(others, fmt.Sprintf("%s(%s)", name, n.State))
		}
	}
	if r.Station != nil {
		ids, err := r.Gospf().Relays(p)
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			relays = append(relays, l.net.NameOf(id))
		}
	}
	return []string{r.Name(), string(p), names(full), names(others), names(relays)}, nil
}

// printPings prints a matrix for each protocol. pings are in the order of Network.PingAll.
func (l *lab) printPings(pings []testbed.Ping) {
	routers := l.net.Running()
	for _, p := range l.net.Protocols {
		fmt.Fprintf(l.Results, "\nPings, %s (ms, from row to column)\n", protocolTitles[p])
		rows := [][]string{{""}}
		for _, from := range routers {
			rows[0] = append(rows[0], from.Name())
			row := []string{from.Name()}
			for _, to := range routers {
				cell := "-"
				if from != to {
					cell, pings = pingCell(pings[0]), pings[1:]
				}
				row = append(row, cell)
			}
			rows = append(rows, row)
		}
		l.table(rows)
	}
}

func pingCell(p testbed.Ping) string {
	if p.Err != nil {
		return "FAIL"
	}
	return fmt.Sprintf("%.2f", p.Time.Seconds()*1000)
}
