package linux

import (
	"errors"
	"fmt"
	"net/netip"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
)

// ARP and neighbor discovery cannot cross a one-way link, so a next hop over one brings its link-layer
// address. The FIB pins that in the kernel's neighbor table for as long as a route needs it.

const ndaProtocol = 12 // NDA_PROTOCOL

type neighbor struct {
	index int
	addr  netip.Addr
}

// neighborEntry is a parsed neighbor message.
type neighborEntry struct {
	neighbor
	hardware  overlay.HardwareAddr
	protocol  uint8
	permanent bool
}

func parseNeighbor(body []byte) (e neighborEntry) {
	if len(body) < unix.SizeofNdMsg {
		return e
	}
	e.index, e.permanent = int(native.Uint32(body[4:])), native.Uint16(body[8:])&unix.NUD_PERMANENT != 0
	for kind, value := range attributes(body[unix.SizeofNdMsg:]) {
		switch {
		case kind == unix.NDA_DST:
			e.addr = addrOf(value)
		case kind == unix.NDA_LLADDR:
			copy(e.hardware[:], value)
		case kind == ndaProtocol && len(value) == 1:
			e.protocol = value[0]
		}
	}
	return e
}

func needsPin(h ospf.NextHop) bool { return h.HardwareAddr != overlay.HardwareAddr{} }

// takePins returns the entries that routes need, if those have changed or are in doubt.
func (f *FIB) takePins(always bool) (map[neighbor]overlay.HardwareAddr, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !always && !f.targets.pinsChanged {
		return nil, false
	}
	f.targets.pinsChanged = false
	return f.targets.pins(), true
}

func (ts *targets) pins() map[neighbor]overlay.HardwareAddr {
	pins := map[neighbor]overlay.HardwareAddr{}
	for _, t := range ts.byNumber {
		for i := 0; t != nil && i < len(t.hops); i++ {
			if h := t.hops[i]; needsPin(h) {
				pins[neighbor{h.Interface, h.Gateway}] = h.HardwareAddr
			}
		}
	}
	return pins
}

// missesPin reports whether a route needs an entry that is gone. The kernel drops all of a link's when its address changes.
func (f *FIB) missesPin(removed []byte) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, needed := f.targets.pins()[parseNeighbor(removed).neighbor]
	return needed
}

// pinNeighbors makes the entries of our protocol those that routes need. An administrator's stay as they are.
func (f *FIB) pinNeighbors(always bool) error {
	missing, ok := f.takePins(always)
	if !ok {
		return nil
	}
	var unwanted []neighbor
	err := f.writer.request(unix.RTM_GETNEIGH, unix.NLM_F_DUMP, make([]byte, unix.SizeofNdMsg), func(m message) {
		e := parseNeighbor(m.body)
		want, wanted := missing[e.neighbor]
		switch ours := e.protocol == f.cfg.Protocol; {
		case !e.permanent:
		case ours && !wanted && f.keepsStale(e.addr.Is6()):
		case ours && !wanted:
			unwanted = append(unwanted, e.neighbor)
		case !ours || want == e.hardware:
			delete(missing, e.neighbor)
		}
	})
	err = errors.Join(err, f.unpin(unwanted))
	for n, hardware := range missing {
		err = errors.Join(err, f.writer.setPin(unix.RTM_NEWNEIGH, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, n, hardware))
	}
	if err != nil {
		return fmt.Errorf("set the link-layer address of a one-way neighbor: %w", err)
	}
	return nil
}

// unpin removes entries, but for those that another VRF's FIB looks after.
func (f *FIB) unpin(unwanted []neighbor) error {
	if len(unwanted) == 0 {
		return nil
	}
	devices, err := f.writer.dumpDevices()
	served := map[int]bool{}
	for _, l := range f.writer.describe(devices) {
		served[l.Index] = f.cfg.serves(l)
	}
	for _, n := range unwanted {
		if !served[n.index] {
			continue
		}
		if failure := f.writer.setPin(unix.RTM_DELNEIGH, 0, n, overlay.HardwareAddr{}); !errors.Is(failure, unix.ENOENT) {
			err = errors.Join(err, failure)
		}
	}
	return err
}

func (c FIBConfig) serves(l Link) bool { return l.Table == c.Table || l.VRF == "" && !c.VRF }

// message returns the start of a request about the neighbor.
func (n neighbor) message(state uint16) []byte {
	b := make([]byte, unix.SizeofNdMsg)
	b[0] = familyOf(n.addr.Is6())
	native.PutUint32(b[4:], uint32(n.index))
	native.PutUint16(b[8:], state)
	return appendAttribute(b, unix.NDA_DST, n.addr.AsSlice())
}

func (w *writer) setPin(kind, flags uint16, n neighbor, hardware overlay.HardwareAddr) error {
	b := appendAttribute(n.message(unix.NUD_PERMANENT), unix.NDA_LLADDR, hardware[:])
	b = appendAttribute(b, ndaProtocol, []byte{w.protocol})
	return w.request(kind, flags|unix.NLM_F_ACK, b, func(message) {})
}
