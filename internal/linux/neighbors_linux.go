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

func needsPin(h ospf.NextHop) bool { return h.HardwareAddr != overlay.HardwareAddr{} }

// takePins returns the entries that routes need, if those have changed or are in doubt.
func (f *FIB) takePins(always bool) (map[neighbor]overlay.HardwareAddr, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !always && !f.targets.pinsChanged {
		return nil, false
	}
	f.targets.pinsChanged = false
	pins := map[neighbor]overlay.HardwareAddr{}
	for _, t := range f.targets.byNumber {
		for i := 0; t != nil && i < len(t.hops); i++ {
			if h := t.hops[i]; needsPin(h) {
				pins[neighbor{h.Interface, h.Gateway}] = h.HardwareAddr
			}
		}
	}
	return pins, true
}

// pinNeighbors makes the entries of our protocol those that routes need. An administrator's stay as they are.
func (f *FIB) pinNeighbors(always bool) error {
	missing, ok := f.takePins(always)
	if !ok {
		return nil
	}
	var unwanted []neighbor
	err := f.writer.dumpPins(func(n neighbor, hardware overlay.HardwareAddr, ours bool) {
		want, wanted := missing[n]
		if ours && !wanted {
			unwanted = append(unwanted, n)
		} else if !ours || want == hardware {
			delete(missing, n)
		}
	})
	for _, n := range unwanted {
		if failure := f.writer.setPin(unix.RTM_DELNEIGH, 0, n, overlay.HardwareAddr{}); !errors.Is(failure, unix.ENOENT) {
			err = errors.Join(err, failure)
		}
	}
	for n, hardware := range missing {
		err = errors.Join(err, f.writer.setPin(unix.RTM_NEWNEIGH, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, n, hardware))
	}
	if err != nil {
		return fmt.Errorf("set the link-layer address of a one-way neighbor: %w", err)
	}
	return nil
}

// dumpPins passes on the permanent entries.
func (w *writer) dumpPins(each func(n neighbor, hardware overlay.HardwareAddr, ours bool)) error {
	return w.request(unix.RTM_GETNEIGH, unix.NLM_F_DUMP, make([]byte, unix.SizeofNdMsg), func(m message) {
		if len(m.body) < unix.SizeofNdMsg || native.Uint16(m.body[8:])&unix.NUD_PERMANENT == 0 {
			return
		}
		n, hardware, ours := neighbor{index: int(native.Uint32(m.body[4:]))}, overlay.HardwareAddr{}, false
		for kind, value := range attributes(m.body[unix.SizeofNdMsg:]) {
			switch kind {
			case unix.NDA_DST:
				n.addr = addrOf(value)
			case unix.NDA_LLADDR:
				copy(hardware[:], value)
			case ndaProtocol:
				ours = len(value) == 1 && value[0] == w.protocol
			}
		}
		each(n, hardware, ours)
	})
}

func (w *writer) setPin(kind, flags uint16, n neighbor, hardware overlay.HardwareAddr) error {
	b := make([]byte, unix.SizeofNdMsg)
	b[0] = familyOf(n.addr.Is6())
	native.PutUint32(b[4:], uint32(n.index))
	native.PutUint16(b[8:], unix.NUD_PERMANENT)
	b = appendAttribute(b, unix.NDA_DST, n.addr.AsSlice())
	b = appendAttribute(b, unix.NDA_LLADDR, hardware[:])
	b = appendAttribute(b, ndaProtocol, []byte{w.protocol})
	return w.request(kind, flags|unix.NLM_F_ACK, b, func(message) {})
}
