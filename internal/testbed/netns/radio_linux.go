package netns

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
)

// Position is a place on a plane, in meters.
type Position struct{ X, Y float64 }

// Distance returns the meters between p and q.
func (p Position) Distance(q Position) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// Radio is a shared channel on which a frame reaches only the stations in range of its sender.
// It has no rate limit and no collisions.
type Radio struct {
	air   *Namespace // holds the far end of each station's veth
	tap   *Tap
	reach float64

	mu       sync.Mutex
	loss     float64
	random   *rand.Rand
	stations []*Station
}

// Station is one interface on a Radio.
type Station struct {
	radio *Radio
	port  int // interface index in the air namespace
	mac   net.HardwareAddr
	at    Position
	reach float64 // of its transmitter
}

// NewRadio makes a channel on which stations hear each other up to reach meters apart.
func NewRadio(reach float64) (*Radio, error) {
	air, err := newMedium("radio")
	if err != nil {
		return nil, err
	}
	r := &Radio{air: air, reach: reach, random: rand.New(rand.NewPCG(1, 1))}
	if r.tap, err = air.openTap(); err != nil {
		air.Close()
		return nil, err
	}
	go r.tap.read(r.transmit)
	return r, nil
}

// SetLoss sets the share of multicast frames lost at each receiver. Unicast is never lost, as 802.11 retries it.
func (r *Radio) SetLoss(share float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.loss = share
}

// Join gives host a new interface on the channel.
func (r *Radio) Join(host *Namespace, dev string, at Position) (*Station, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	port := fmt.Sprint("p", len(r.stations))
	if err := Wire(host, dev, r.air, port); err != nil {
		return nil, err
	}
	near, err := host.Link(dev)
	if err != nil {
		return nil, err
	}
	far, err := r.air.Link(port)
	if err != nil {
		return nil, err
	}
	s := &Station{radio: r, port: far.Index, mac: near.HardwareAddr, at: at, reach: r.reach}
	r.stations = append(r.stations, s)
	return s, nil
}

// Move puts the station in another place at once.
func (s *Station) Move(to Position) {
	s.radio.mu.Lock()
	defer s.radio.mu.Unlock()
	s.at = to
}

// SetReach sets how many meters the station's frames carry. It hears others as before, so a link may work one way.
func (s *Station) SetReach(reach float64) {
	s.radio.mu.Lock()
	defer s.radio.mu.Unlock()
	s.reach = reach
}

func (r *Radio) transmit(f Frame) {
	const macLen = 6
	if f.Outgoing || len(f.Data) < macLen {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	i := slices.IndexFunc(r.stations, func(s *Station) bool { return s.port == f.Index })
	if i < 0 {
		return
	}
	from, multicast := r.stations[i], f.Data[0]&1 != 0
	for _, to := range r.stations {
		if to == from || from.at.Distance(to.at) > from.reach {
			continue
		}
		if multicast && r.random.Float64() >= r.loss || bytes.Equal(f.Data[:macLen], to.mac) {
			_ = r.tap.Send(to.port, f.Data) // A station that is down or busy misses the frame.
		}
	}
}

// Close removes the channel and its stations' interfaces.
func (r *Radio) Close() {
	r.tap.Close()
	r.air.Close()
}
