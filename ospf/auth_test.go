package ospf_test

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func key(id uint32, secret string) ospf.Key {
	return ospf.Key{AuthKey: packet.AuthKey{ID: id, Algorithm: packet.HMACSHA256, Secret: packet.Secret(secret)}}
}

func keyed(keys ...ospf.Key) ospf.Interface {
	like := wire
	like.Keys = keys
	return like
}

func TestKeysRollOverWithoutLosingTheAdjacency(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		epoch := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
		old, next := key(1, "old"), key(2, "next")
		old.SendUntil, old.AcceptUntil = epoch.Add(60*time.Second), epoch.Add(70*time.Second)
		next.AcceptFrom, next.SendFrom = epoch.Add(50*time.Second), epoch.Add(60*time.Second)
		s.Connect(keyed(old, next), s.r...)
		s.r[0].Config.Epoch, s.r[1].Config.Epoch = epoch, epoch.Add(7*time.Second)
		var used []uint32
		s.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			if id, _, _ := p.Crypto(); from == s.r[0] && (len(used) == 0 || used[len(used)-1] != id) {
				used = append(used, id)
			}
			return true
		}
		s.Run(2 * time.Minute)
		s.Until(0, s.Converged)
		if fmt.Sprint(used) != "[1 2]" || adjacencyLosses(s.r...) > 0 || len(s.r[0].Problems()) > 0 {
			s.t.Errorf("keys %v, %d adjacencies lost, problems %+v", used, adjacencyLosses(s.r...), s.r[0].Problems())
		}
	})
}

func TestTheLastKeyOutlivesItsLifetimeOnlyOnOSPFv2(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		last := key(1, "last")
		last.SendUntil = time.Time{}.Add(20 * time.Second)
		last.AcceptUntil = last.SendUntil
		s.Connect(keyed(last), s.r...)
		s.Run(settle)
		s.wantProblem(s.r[0], ospf.CauseAuthentication, "key")
		s.wantState(s.r[0], s.r[1], map[packet.Version]overlay.State{packet.V2: overlay.Full, packet.V3: overlay.Down}[s.Version])
	})
}

func TestOtherKeysMakeNoNeighbor(t *testing.T) {
	for _, theirs := range [][]ospf.Key{nil, {key(1, "wrong")}, {key(2, "right")}} {
		eachScene(t, 2, func(s scene) {
			s.Connect(keyed(key(1, "right")), s.r...).Ports[1].Keys = theirs
			s.Run(settle)
			for k, r := range s.r {
				s.wantState(r, s.r[1-k], overlay.Down)
				s.wantProblem(r, ospf.CauseAuthentication)
			}
		})
	}
}

func TestForgedAndReplayedPacketsChangeNothing(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		k := key(1, "secret")
		k.ExtendedSequence = s.Version == packet.V2
		l := s.Connect(keyed(k), s.r...)
		var recorded []ospf.Datagram
		s.Tap = func(from *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
			if from == s.r[1] {
				recorded = append(recorded, d)
			}
			return true
		}
		s.Run(settle + 500*time.Millisecond)
		dropped := s.r[0].Interfaces()[1].Dropped
		s.r[0].Run(s.Now)
		database, neighbors := s.r[0].Database(), s.r[0].Neighbors()

		s.inject(l.Ports[1], l.Ports[0], s.forged(s.routerLSA(s.r[0], s.r[1]), 5))
		for _, d := range recorded {
			s.r[0].Receive(s.Now, d)
			d.Payload[len(d.Payload)-1] ^= 1
			s.r[0].Receive(s.Now, d)
		}
		out := s.r[0].Run(s.Now)
		if len(out.Packets) > 0 || !reflect.DeepEqual(database, s.r[0].Database()) || !reflect.DeepEqual(neighbors, s.r[0].Neighbors()) {
			s.t.Errorf("it sent %d packets, and has neighbors %+v", len(out.Packets), s.r[0].Neighbors())
		}
		if got, want := s.r[0].Interfaces()[1].Dropped-dropped, uint64(2*len(recorded)+1); got != want {
			s.t.Errorf("%d packets dropped, want %d", got, want)
		}
	})
}

func TestRFC2328_D_5_3_AnEqualSequenceNumberIsAcceptedAndALowerOneIsNot(t *testing.T) {
	s := newScene(t, testnet.V2, 2)
	k := key(1, "secret")
	k.Algorithm = packet.MD5
	s.Connect(keyed(k), s.r...)
	seq := uint64(50)
	s.Tap = func(_ *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		copy(d.Payload, p.Seal(nil, d.Src, d.Dst, &k.AuthKey, seq))
		return true
	}
	s.Until(settle, s.Converged)
	seq--
	s.Run(2 * time.Second)
	s.wantProblem(s.r[0], ospf.CauseReplay)
}

func TestARestartAboveTheLastSequenceNumberIsNoReplay(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(keyed(key(1, "secret")), s.r...)
		s.Run(settle)
		s.r[1].Config.AuthSequence = s.r[1].Run(s.Now).AuthSequence + 1
		s.r[1].Restart()
		s.Run(settle)
		s.Until(0, s.Converged)
		if problems := s.r[0].Problems(); s.r[0].Interfaces()[1].Dropped > 0 {
			s.t.Errorf("problems %+v", problems)
		}
	})
}

func TestRFC7166_5_WithoutKeysTheTrailerOfARouterInTransitionIsIgnored(t *testing.T) {
	s, k := newScene(t, testnet.V3, 2), key(1, "secret")
	l := s.Connect(wire, s.r...)
	s.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		if from != s.r[1] {
			return true
		}
		signed := p.Seal(nil, d.Src, d.Dst, &k.AuthKey, 1)
		p.Hello.Options |= packet.OptAT
		p.DD.Options |= packet.OptAT
		d.Payload = append(p.Seal(nil, d.Src, d.Dst, nil, 0), signed[len(d.Payload):]...)
		d.Interface = l.Ports[0].Index
		s.r[0].Receive(s.Now, d)
		return false
	}
	s.Run(time.Second) // each run has router 1 take up what it was handed
	s.Settle(settle, s.Converged)
}
