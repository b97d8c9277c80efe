package netns

import (
	"encoding/binary"
	"net"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// streamPatience is how long the last reply of a stream may take on a loaded machine.
const streamPatience = 2 * time.Second

// Stream is a run of pings at a steady rate.
type Stream struct {
	conn    *net.IPConn
	stop    chan struct{}
	running sync.WaitGroup

	mu       sync.Mutex
	answered []bool // for each ping sent
}

// Stream pings an address each interval, until [Stream.Stop].
func (n *Namespace) Stream(from, to netip.Addr, interval time.Duration) (*Stream, error) {
	network, request, reply := "ip4:1", icmp.Type(ipv4.ICMPTypeEcho), icmp.Type(ipv4.ICMPTypeEchoReply)
	if to.Is6() {
		network, request, reply = "ip6:58", ipv6.ICMPTypeEchoRequest, ipv6.ICMPTypeEchoReply
	}
	s := &Stream{stop: make(chan struct{})}
	err := n.Do(func() (err error) {
		s.conn, err = net.ListenIP(network, &net.IPAddr{IP: from.AsSlice()})
		return err
	})
	if err != nil {
		return nil, n.wrap("ping "+to.String(), err)
	}
	s.running.Go(func() { s.send(request, to, interval) })
	go s.receive(reply)
	return s, nil
}

func (s *Stream) send(request icmp.Type, to netip.Addr, interval time.Duration) {
	ticks := time.Tick(interval)
	for n := uint32(0); ; n++ {
		s.mu.Lock()
		s.answered = append(s.answered, false)
		s.mu.Unlock()
		// A ping that cannot be sent is lost.
		packet, _ := (&icmp.Message{Type: request, Body: &icmp.Echo{Data: binary.BigEndian.AppendUint32(nil, n)}}).Marshal(nil)
		_, _ = s.conn.WriteToIP(packet, &net.IPAddr{IP: to.AsSlice()})
		select {
		case <-s.stop:
			return
		case <-ticks:
		}
	}
}

func (s *Stream) receive(reply icmp.Type) {
	buf := make([]byte, 256)
	for {
		size, _, err := s.conn.ReadFromIP(buf)
		if err != nil {
			return
		}
		m, err := icmp.ParseMessage(reply.Protocol(), buf[:size])
		if err != nil || m.Type != reply {
			continue
		}
		if echo, ok := m.Body.(*icmp.Echo); ok && len(echo.Data) == 4 {
			s.mu.Lock()
			if n := binary.BigEndian.Uint32(echo.Data); n < uint32(len(s.answered)) {
				s.answered[n] = true
			}
			s.mu.Unlock()
		}
	}
}

// Stop ends the stream, and returns how many pings were sent and how many of those got no reply.
func (s *Stream) Stop() (sent, lost int) {
	defer s.conn.Close()
	close(s.stop)
	s.running.Wait()
	for limit := time.Now().Add(streamPatience); ; time.Sleep(20 * time.Millisecond) {
		if sent, lost = s.count(); lost == 0 || time.Now().After(limit) {
			return sent, lost
		}
	}
}

func (s *Stream) count() (sent, lost int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, answered := range s.answered {
		if !answered {
			lost++
		}
	}
	return len(s.answered), lost
}
