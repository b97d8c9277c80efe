package netns

import (
	"fmt"
	"sync"
)

const switchBridge = "br0"

// Switch is an Ethernet segment: a bridge in a namespace of its own.
type Switch struct {
	ns *Namespace

	mu    sync.Mutex
	ports map[endpoint]string
	count int
}

type endpoint struct {
	host *Namespace
	dev  string
}

// newMedium makes a namespace that only carries frames, and sends none of its own.
func newMedium(name string) (*Namespace, error) {
	return newWith(name, [][2]string{{"net/ipv6/conf/default/disable_ipv6", "1"}})
}

// NewSwitch makes a segment with nobody on it.
func NewSwitch(name string) (*Switch, error) {
	ns, err := newMedium(name)
	if err != nil {
		return nil, err
	}
	if err := ns.AddBridge(switchBridge); err != nil {
		ns.Close()
		return nil, err
	}
	return &Switch{ns: ns, ports: map[endpoint]string{}}, nil
}

// Plug gives host a new interface on the segment.
func (s *Switch) Plug(host *Namespace, dev string) error {
	s.mu.Lock()
	s.count++
	port := fmt.Sprint("p", s.count)
	s.ports[endpoint{host, dev}] = port
	s.mu.Unlock()
	if err := Wire(host, dev, s.ns, port); err != nil {
		return err
	}
	return s.ns.setBridge(port, switchBridge)
}

// SetCarrier gives or takes the carrier of a plugged interface, as a cable would. It keeps its addresses.
func (s *Switch) SetCarrier(host *Namespace, dev string, on bool) error {
	return s.ns.SetUp(s.port(host, dev), on)
}

// SetPassing starts or stops passing the frames of a plugged interface, which keeps its carrier.
func (s *Switch) SetPassing(host *Namespace, dev string, on bool) error {
	if on {
		return s.ns.setBridge(s.port(host, dev), switchBridge)
	}
	return s.ns.setBridge(s.port(host, dev), "")
}

func (s *Switch) port(host *Namespace, dev string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ports[endpoint{host, dev}]
}

// Close removes the segment, and the interfaces plugged into it.
func (s *Switch) Close() { s.ns.Close() }
