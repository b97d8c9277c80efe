package ospf

import (
	"cmp"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// WithDefaults returns the timers with each zero field at its default for the network type.
func (t Timers) WithDefaults(n Network) Timers {
	hello, misses, interval, arrival := 10*time.Second, time.Duration(4), 5*time.Second, time.Second
	switch n {
	case NBMA, PointToMultipoint:
		hello = 30 * time.Second
	case MANET:
		hello, misses, interval, arrival = 2*time.Second, 3, 2*time.Second, 500*time.Millisecond
	}
	t.Hello = cmp.Or(t.Hello, hello)
	t.Dead = cmp.Or(t.Dead, misses*t.Hello)
	t.Retransmit = cmp.Or(t.Retransmit, 5*time.Second)
	t.TransmitDelay = cmp.Or(t.TransmitDelay, time.Second)
	t.Poll = cmp.Or(t.Poll, min(120*time.Second, t.Dead))
	t.MinLSInterval = cmp.Or(t.MinLSInterval, interval)
	t.MinLSArrival = cmp.Or(t.MinLSArrival, arrival)
	return t
}

func (c Config) withDefaults() Config {
	if c.Version == packet.V3 && c.IPv4 {
		c.InstanceID = cmp.Or(c.InstanceID, firstIPv4Instance)
	}
	c.RFC1583 = c.RFC1583 && c.Version == packet.V2 // RFC 5340 §4.8.5
	c.MaxPaths = cmp.Or(c.MaxPaths, 64)
	c.MaxLSAs = cmp.Or(c.MaxLSAs, 2_000_000)
	c.MaxNeighbors = cmp.Or(c.MaxNeighbors, 1000)
	c.SPF = Backoff{
		Initial:     cmp.Or(c.SPF.Initial, 10*time.Millisecond),
		Short:       cmp.Or(c.SPF.Short, 50*time.Millisecond),
		Long:        cmp.Or(c.SPF.Long, 200*time.Millisecond),
		TimeToLearn: cmp.Or(c.SPF.TimeToLearn, 500*time.Millisecond),
		HoldDown:    cmp.Or(c.SPF.HoldDown, max(2*time.Second, 2*c.SPF.TimeToLearn)),
	}
	return c
}

func (c Interface) withDefaults() Interface {
	c.MTU = min(cmp.Or(c.MTU, 1500), 0xffff)
	own := overlay.DefaultsOf(c.Overlay)
	if !c.Loopback {
		c.Cost = cmp.Or(c.Cost, own.Cost, 10)
	}
	c.Passive = c.Passive || c.Loopback
	c.Unicast = c.Unicast || c.Network == NBMA
	given := c.Timers
	c.Timers = c.slowedTo(c.BitRate, c.Network).WithDefaults(c.Network)
	c.MinLSInterval = cmp.Or(given.MinLSInterval, max(c.MinLSInterval, own.MinLSInterval))
	return c
}

// slowedTo fills in the timers that a bit rate needs longer than their defaults. An instance's Hellos get a thirtieth
// of it, which leaves room in a tenth for a second instance and for updates.
func (t Timers) slowedTo(bitRate uint32, n Network) Timers {
	const helloBits, share = 1000, 30
	usual := Timers{}.WithDefaults(n)
	if bitRate == 0 {
		return t
	}
	hello := time.Duration(wholeSeconds(helloBits*share*time.Second/time.Duration(bitRate))) * time.Second
	t.Hello = cmp.Or(t.Hello, max(hello, usual.Hello))
	t.Retransmit = cmp.Or(t.Retransmit, max(hello/2, usual.Retransmit))
	t.MinLSInterval = cmp.Or(t.MinLSInterval, max(hello/2, usual.MinLSInterval))
	return t
}

// area returns an area's settings, given or not.
func (c Config) area(id packet.AreaID) Area {
	settings := Area{ID: id}
	for _, a := range c.Areas {
		if a.ID == id {
			settings = a
		}
	}
	settings.DefaultCost = cmp.Or(settings.DefaultCost, 1)
	return settings
}

func (c Config) routesIPv4() bool { return c.Version == packet.V2 || c.IPv4 }

// wholeSeconds rounds up, for the wire.
func wholeSeconds(d time.Duration) uint32 { return uint32((d + time.Second - 1) / time.Second) }
