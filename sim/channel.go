package sim

import (
	"math/rand/v2"
	"time"

	"github.com/gospf/gospf/ospf"
)

// Timing and sizes of 802.11b.
const (
	slotTime    = 20 * time.Microsecond
	difs        = 50 * time.Microsecond
	preamble    = 192 * time.Microsecond
	ackTime     = 314 * time.Microsecond // SIFS and an ACK at 1 Mbit/s
	minWindow   = 32
	maxWindow   = 1024
	macOverhead = 36 - ethernetHeader // MAC header, LLC and checksum take the Ethernet header's place
)

// medium carries frames that take time, wait and collide.
type medium interface {
	enqueue(from int, f frame)
	// flush empties the queues of a router that has crashed.
	flush(router int)
}

// channel is a medium of limited rate, with carrier sense and random back-off. A station senses the
// senders that it can hear. Frames that overlap at a receiver are all lost there, so hidden stations collide.
type channel struct {
	net      *network
	stations []station
	backoff  *rand.Rand
}

// frame holds a routing packet, a data packet, or else an ARP message.
type frame struct {
	to, size int
	routing  *ospf.Datagram
	data     *dataPacket
	arp      arpMessage
}

type station struct {
	routing, data []frame // routing goes first
	active        bool    // it contends for, or sends, current
	current       frame
	failures      int
	audience      []int32
	try, finish   func()

	busyFrom, busyUntil time.Duration
	receiving           *station // the sender that it has heard alone so far
}

func newChannel(n *network) *channel {
	c := &channel{net: n, stations: make([]station, n.Nodes), backoff: n.random(streamBackoff, 0)}
	for i := range c.stations {
		c.stations[i].try = func() { c.try(i) }
		c.stations[i].finish = func() { c.finish(i) }
	}
	return c
}

func (c *channel) enqueue(from int, f frame) {
	s := &c.stations[from]
	queue := &s.routing
	if f.data != nil {
		queue = &s.data
	}
	if len(*queue) >= c.net.Radio.Queue {
		c.net.countQueueDrop()
		return
	}
	*queue = append(*queue, f)
	if !s.active {
		c.takeNext(s)
	}
}

func (c *channel) flush(router int) {
	if router < len(c.stations) {
		c.stations[router].routing, c.stations[router].data = nil, nil
	}
}

func (c *channel) takeNext(s *station) {
	queue := &s.routing
	if len(*queue) == 0 {
		queue = &s.data
	}
	if s.active = len(*queue) > 0; s.active {
		s.current, s.failures, *queue = (*queue)[0], 0, (*queue)[1:]
		c.contend(s)
	}
}

func (c *channel) contend(s *station) {
	slots := c.backoff.IntN(min(minWindow<<s.failures, maxWindow))
	c.net.agenda.add(max(c.net.now, s.busyUntil)+difs+time.Duration(slots)*slotTime, s.try)
}

// try sends, unless the station senses a frame. That takes it a slot.
func (c *channel) try(from int) {
	s, now := &c.stations[from], c.net.now
	if now < s.busyUntil && now >= s.busyFrom+slotTime {
		c.contend(s)
		return
	}
	end := now + preamble + time.Duration(float64(8*(s.current.size+macOverhead))/c.net.Radio.Rate*float64(time.Millisecond))
	if s.current.to != everyone {
		end += ackTime
	}
	if c.net.measuring() {
		c.net.meter.airtime += end - now
	}
	s.occupy(nil, now, end)
	s.audience = c.net.world.heardBy(from)
	for _, hearer := range s.audience {
		c.stations[hearer].occupy(s, now, end)
	}
	c.net.agenda.add(end, s.finish)
}

// occupy notes that the air around a station is taken.
func (s *station) occupy(by *station, from, until time.Duration) {
	if from <= s.busyUntil {
		s.receiving = nil
	} else {
		s.receiving, s.busyFrom = by, from
	}
	s.busyUntil = max(s.busyUntil, until)
}

func (c *channel) finish(from int) {
	s, arrived := &c.stations[from], false
	f := s.current
	for _, hearer := range s.audience {
		to := int(hearer)
		if f.to != everyone && f.to != to || !c.received(from, to) {
			continue
		}
		arrived = true
		if f.data != nil {
			c.net.forward(f.data, to)
		} else {
			c.net.deliver(to, f.routing, radioIndex)
		}
	}
	if s.failures++; f.to != everyone && !arrived && s.failures < c.net.Radio.Tries {
		c.contend(s)
		return
	}
	c.takeNext(s)
}

func (c *channel) received(from, to int) bool {
	clean := c.stations[to].receiving == &c.stations[from]
	if m := &c.net.meter; c.net.measuring() {
		m.receptions++
		if !clean {
			m.collisions++
		}
	}
	return clean && c.net.survives(from, to, 1)
}
