package ospf_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// tamper edits a router's packets, which must keep their length.
func (s scene) tamper(r *testnet.Router, edit func(*packet.Packet)) {
	s.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		if from == r {
			edit(p)
			copy(d.Payload, p.Seal(nil, d.Src, d.Dst, nil, 0))
		}
		return true
	}
}

// wantRestartedExchange has the routers exchange their databases again while one's packets are edited.
func (s scene) wantRestartedExchange(faulty int, reason string, edit func(*packet.Packet)) {
	s.t.Helper()
	l := s.Connect(wire, s.r...)
	s.Run(settle)
	s.tamper(s.r[faulty], edit)
	l.Ports[0].MTU, l.Ports[1].MTU = 1400, 1400
	s.Run(50 * time.Millisecond)
	s.Tap = nil
	if !slices.ContainsFunc(s.r[1-faulty].Events, func(ev ospf.Event) bool {
		return ev.Kind == ospf.ProblemSeen && ev.Problem.Cause == ospf.CauseExchange && strings.Contains(ev.Problem.Message, reason)
	}) {
		s.t.Errorf("no exchange was restarted with %q; the problems are %+v", reason, s.r[1-faulty].Problems())
	}
	s.Run(settle)
	s.Until(settle, s.Converged)
}

func TestRFC2328_10_6_ADDOutOfSequenceOrWithOtherOptionsRestartsTheExchange(t *testing.T) {
	for reason, edit := range map[string]func(*packet.DD){
		"options changed": func(dd *packet.DD) { dd.Options ^= packet.OptDC },
		"sequence number": func(dd *packet.DD) { dd.Seq += 5 },
		"master bit":      func(dd *packet.DD) { dd.Flags ^= packet.DDMaster },
	} {
		eachScene(t, 2, func(s scene) {
			s.wantRestartedExchange(1, reason, func(p *packet.Packet) {
				if p.DD.Flags&packet.DDInit == 0 {
					edit(&p.DD)
				}
			})
		})
	}
}

func TestRFC2328_10_7_ARequestForAnLSAThatWeLackRestartsTheExchange(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(wire, s.r...)
		s.tamper(s.r[1], func(p *packet.Packet) {
			for k := range p.Requests {
				p.Requests[k].Adv = 9
			}
		})
		s.Run(time.Second)
		s.wantProblem(s.r[0], ospf.CauseExchange, "do not hold")
	})
}

func TestRFC2328_13_Step6_AnOlderInstanceThanWasDescribedRestartsTheExchange(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.wantRestartedExchange(0, "older", func(p *packet.Packet) {
			for k := range p.DD.Headers {
				p.DD.Headers[k].Seq += 5
			}
			for k, lsa := range p.LSAs {
				h := lsa.Header(s.Version)
				h.Seq = packet.InitialSeq
				p.LSAs[k] = packet.NewLSA(s.Version, h, lsa.Body())
			}
		})
	})
}

func TestRFC2328_13_Step1_AnLSAWithAWrongChecksumIsDiscarded(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		l := s.Connect(wire, s.r...)
		s.Run(settle)
		held := s.routerLSA(s.r[0], s.r[1])
		lsa := s.forged(held, held.Header.Seq+1)
		lsa.Body()[0] ^= 1
		s.inject(l.Ports[1], l.Ports[0], lsa)
		if got := s.routerLSA(s.r[0], s.r[1]).Header.Seq; got != held.Header.Seq {
			s.t.Errorf("it holds %s", got)
		}
		s.wantProblem(s.r[0], ospf.CauseChecksum)
	})
}

func TestRFC2328_13_Step8_AnOlderInstanceIsAnsweredOnceInMinLSArrival(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		l := s.Connect(wire, s.r...)
		s.Run(settle)
		old := s.forged(s.routerLSA(s.r[0], s.r[0]), packet.InitialSeq)
		before := s.r[0].Interfaces()[1].Sent
		for range 3 { // at 0, 0.6 and 1.2 s
			s.inject(l.Ports[1], l.Ports[0], old)
			s.Run(600 * time.Millisecond)
		}
		if sent := s.r[0].Interfaces()[1].Sent; sent.Updates != before.Updates+2 || sent.Acks != before.Acks {
			s.t.Errorf("it had sent %+v, and now %+v", before, sent)
		}
	})
}

func TestRFC5838_2_4_OnlyIPv6NeighborsMayLackTheAFBit(t *testing.T) {
	for f, want := range map[testnet.Family]overlay.State{testnet.V3: overlay.Full, testnet.V3IPv4: overlay.Down} {
		s := newScene(t, f, 2)
		s.Connect(wire, s.r...)
		s.tamper(s.r[1], func(p *packet.Packet) { p.Hello.Options &^= packet.OptAF })
		s.Run(settle)
		s.wantState(s.r[0], s.r[1], want)
	}
}
