package mdrospf

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// maxLinks bounds what differential Hellos can make us keep for one neighbor.
const maxLinks = 2048

// ReadHello is §4.2. A router that has never sent the MDR-Hello TLV is left to plain OSPF, and not discarded, so
// that it is named and a mesh of mixed profiles still routes.
func (i *iface) ReadHello(p *radio.Peer, in *overlay.IncomingHello) {
	s, h := i.states.Of(p), &i.heard
	if !Spoken(in.TLVs) {
		leaving := len(in.Neighbors) == 0 && in.DR == 0 // the engine's last Hello has no TLVs
		if s.speaks && !p.Incompatible() && !leaving {  // its LLS block is damaged, so the list may be a differential one
			in.ListsUs = p.TwoWay()
		}
		return
	}
	if in.Refuse = h.parse(in.Neighbors, in.TLVs); in.Refuse != nil {
		return
	}
	gap := int16(h.sequence - s.sequence)
	inStep := s.speaks && -helloRepeatCount <= gap && gap <= helloRepeatCount
	if overtaken := inStep && gap < 0 && h.differential; overtaken {
		in.ListsUs = p.TwoWay()
		return
	}
	if at := slices.IndexFunc(h.entries, func(e entry) bool { return e.id == i.self.ID }); at >= 0 {
		in.ListsUs = h.entries[at].list != listDown
	} else {
		in.ListsUs = h.differential && inStep && p.TwoWay() // §4.2.2 step 7
	}
	i.learn(p, s, in)
	if p.State == overlay.Down || p.State == overlay.Init && in.ListsUs && !p.Weak() {
		i.helloSoon()
	}
}

// learn takes what the parsed Hello says of the neighbor and its links.
func (i *iface) learn(p *radio.Peer, s *state, in *overlay.IncomingHello) {
	h := &i.heard
	i.links = h.apply(i.links[:0], s.Links)
	changed := !slices.Equal(i.links, s.Links) || s.Priority != in.Priority || s.allAdjacent != h.allAdjacent
	if changed || !s.FullHello && !h.differential {
		i.stale = true
		s.Links = append(s.Links[:0], i.links...)
	}
	s.ID, s.Priority = p.ID, in.Priority
	s.speaks, s.sequence, s.allAdjacent = true, h.sequence, h.allAdjacent
	s.FullHello = s.FullHello || !h.differential
	i.setParents(s, packet.RouterID(in.DR), packet.RouterID(in.BDR))

	var us mdr.Link
	at, listed := search(s.Links, i.self.ID)
	if listed {
		us = s.Links[at]
	}
	linkChanged := listed != s.hearsUs || us.Selected != s.selector
	s.hearsUs, s.dependentSelector, s.selector = listed, us.Dependent, us.Selected // §4.2.3
	if linkChanged {
		i.reviewLinks()
	}
}

// setParents reads the DR and Backup DR fields, which also give the neighbor's level (§4.2).
func (i *iface) setParents(s *state, parent, backup packet.RouterID) {
	if parent != s.Parent || backup != s.BackupParent {
		s.Parent, s.BackupParent, i.stale = parent, backup, true
	}
	switch s.ID {
	case parent:
		s.Level = mdr.MDR
	case backup:
		s.Level = mdr.Backup
	default:
		s.Level = mdr.Other
	}
}

// apply appends the sender's links after this Hello, given those before it (§4.2.1, §4.2.2).
func (h *hello) apply(links, before []mdr.Link) []mdr.Link {
	if h.differential {
		links = append(links, before...)
	}
	for k := 0; !h.hasCosts && k < len(links); k++ { // §4.2.3
		links[k].Cost = 1
	}
	for _, e := range h.entries {
		link := mdr.Link{ID: e.id, Cost: e.cost, Dependent: e.list == listDependent, Selected: e.list == listSelected}
		switch at, known := search(links, e.id); {
		case known && e.list.bidirectional():
			links[at] = link
		case known:
			links = slices.Delete(links, at, at+1)
		case e.list.bidirectional() && len(links) < maxLinks:
			links = slices.Insert(links, at, link)
		}
	}
	return links
}

func search(links []mdr.Link, id packet.RouterID) (int, bool) {
	return slices.BinarySearchFunc(links, id, func(l mdr.Link, id packet.RouterID) int { return cmp.Compare(l.ID, id) })
}

// lists reports whether a router is in the neighbor's Bidirectional Neighbor Set.
func (s *state) lists(id packet.RouterID) bool {
	_, ok := search(s.Links, id)
	return ok
}
