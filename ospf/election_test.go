package ospf_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func TestRFC2328_9_3_WhatEndsTheStateWaiting(t *testing.T) {
	const waiting, other = ospf.InterfaceWaiting, ospf.InterfaceDROther
	claim := func(dr, bdr packet.RouterID, twoWay bool) func(*solo) {
		return func(s *solo) {
			a := s.peer(1, 9)
			if a.hello.Priority, a.hello.DR, a.hello.BDR = 1, packet.ID(dr), packet.ID(bdr); !twoWay {
				a.hello.Neighbors = nil
			}
			a.greet()
		}
	}
	priority := func(to uint8) func(*solo) {
		return func(s *solo) { s.change(func(c *ospf.Config) { c.Interfaces[0].Priority = to }) }
	}
	for name, c := range map[string]struct {
		do                func(*solo)
		quick, restarting bool
		now, soon         ospf.InterfaceState
	}{
		"a backup":                 {claim(8, 9, true), false, false, other, other},
		"a DR without one":         {claim(9, 0, true), false, false, ospf.InterfaceBackup, ospf.InterfaceBackup},
		"not a DR with one":        {claim(9, 8, true), true, false, waiting, waiting},
		"nor a one-way neighbor":   {claim(8, 9, false), true, false, waiting, waiting},
		"nor one that knows no DR": {claim(0, 0, true), false, false, waiting, waiting},
		"but for a quick election": {claim(0, 0, true), true, false, waiting, other},
		"priority 0":               {priority(0), false, false, other, other},
		"no other priority":        {priority(2), false, false, waiting, waiting},
		"our old role of DR":       {claim(us, 0, true), false, true, ospf.InterfaceDR, ospf.InterfaceDR}, // RFC 3623 §2
		"or of backup":             {claim(9, us, true), false, true, ospf.InterfaceBackup, ospf.InterfaceBackup},
		"if the DR says so":        {claim(8, us, true), false, true, waiting, waiting},
		"and only in a restart":    {claim(us, 8, true), false, false, waiting, waiting},
		"where others have both":   {claim(9, 8, true), false, true, waiting, waiting},
	} {
		port, cfg := slowLAN, ospf.Config{}
		if port.QuickElection = c.quick; c.restarting {
			cfg.Restart.Period = time.Minute
		}
		s := newSolo(t, testnet.V3, cfg, port)
		c.do(s)
		s.pass(second - 1)
		before := s.Interfaces()[0].State
		s.pass(1)
		want(t, name, [2]ospf.InterfaceState{before, s.Interfaces()[0].State}, [2]ospf.InterfaceState{c.now, c.soon})
	}
}

func TestRFC2328_9_4_EachChangeOfAClaimOrAPriorityHoldsAnElection(t *testing.T) {
	port := slowLAN
	port.Priority = 0
	s := newSolo(t, testnet.V3, ospf.Config{}, port)
	a, b, c := s.peer(1, 7), s.peer(1, 8), s.peer(1, 9)
	for k, step := range []struct {
		from     *peer
		priority uint8
		dr, bdr  packet.ID
		want     string // the DR, the backup, and the three neighbors' states
	}{
		{a, 1, 7, 0, "7 0 exstart down down"},
		{b, 1, 7, 0, "7 8 exstart exstart down"},
		{c, 1, 7, 0, "7 9 exstart 2-way exstart"},
		{b, 2, 7, 0, "7 8 exstart exstart 2-way"},
		{c, 1, 7, 9, "7 9 exstart 2-way exstart"},
		{b, 2, 7, 8, "7 8 exstart exstart 2-way"},
		{c, 1, 9, 0, "9 8 2-way exstart exstart"},
		{c, 0, 9, 0, "7 8 exstart exstart 2-way"},
	} {
		step.from.hello.Priority, step.from.hello.DR, step.from.hello.BDR = step.priority, step.dr, step.bdr
		step.from.greet()
		i := s.Interfaces()[0]
		want(t, fmt.Sprint("step ", k), fmt.Sprintf("%d %d %s %s %s", i.DR, i.BDR, a.state(), b.state(), c.state()), step.want)
	}
}

func TestRFC2328_9_5_1_AnIneligibleRouterGreetsTheDesignatedAndAnswersTheEligible(t *testing.T) {
	port := ospf.Interface{Network: ospf.NBMA, Timers: slow, Neighbors: []ospf.StaticNeighbor{{Addr: linkLocal(1, 10), Eligible: true}}}
	s := newSolo(t, testnet.V3, ospf.Config{}, port)
	greeted := func() (ids []byte) {
		for _, e := range s.take(packet.TypeHello) {
			ids = append(ids, e.Dst.As16()[15])
		}
		return ids
	}
	var peers []*peer
	for id, priority := range []uint8{0, 1, 1, 1} {
		p := s.peer(1, 6+packet.RouterID(id))
		p.hello.Priority, p.hello.DR, p.hello.BDR = priority, 9, 8
		peers = append(peers, p.greet())
	}
	s.rest()
	for _, p := range peers {
		p.greet()
	}
	want(t, "answered", greeted(), []byte{7})
	s.pass(5000 * second)
	want(t, "greeted", greeted(), []byte{8, 9})

	port.Timers = ospf.Timers{Hello: 10 * second, Dead: 20 * second, Poll: time.Hour}
	port.Priority = 1
	s = newSolo(t, testnet.V3, ospf.Config{}, port)
	dr, backup := s.peer(1, 9), s.peer(1, 8)
	dr.hello.Priority, dr.hello.DR, dr.hello.BDR = 2, 9, 8
	backup.hello = dr.hello
	for range 5 {
		dr.greet()
		backup.greet()
		s.pass(10 * second)
	}
	backup.hello.Priority = 0
	dr.hello.Priority = 3
	dr.greet()
	want(t, "§9.4 step 6: as a DR Other it does not try again", s.Neighbors()[2].State, overlay.Down)
	backup.greet()
	want(t, "once it is designated it does", s.Neighbors()[2].State, overlay.Attempt)
}
