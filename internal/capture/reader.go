// Package capture reads OSPF packets from pcap and pcapng files, and writes pcap files.
package capture

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"time"
)

// ErrCutOff means that the file ends in the middle of a frame. The packets
// before it are sound.
var ErrCutOff = errors.New("the capture is cut off")

// Datagram is an IP datagram that carries OSPF, or a UDP one that carries BFD.
type Datagram struct {
	Frame    int // counted from 1; for a fragmented datagram, the frame that completed it
	Time     time.Time
	Src, Dst netip.Addr
	Payload  []byte // the caller may keep it
	Short    bool   // the capture kept only the start of the payload
	BFD      bool   // only after [Reader.IncludeBFD]
}

// Reader finds the OSPF packets in a capture.
type Reader struct {
	file    *file
	unwrap  *unwrapper
	frames  int
	unknown map[linkType]int // frames skipped, by link type
}

// NewReader reads the header of a pcap or pcapng file, which may be gzipped.
func NewReader(r io.Reader) (*Reader, error) {
	f, err := openFile(r)
	if err != nil {
		return nil, err
	}
	return &Reader{file: f, unwrap: newUnwrapper(), unknown: map[linkType]int{}}, nil
}

// IncludeBFD has [Reader.Next] return single-hop BFD control packets too.
func (r *Reader) IncludeBFD() { r.unwrap.bfd = true }

// Next returns the next OSPF packet. At the end it returns io.EOF, or an error
// that wraps ErrCutOff.
func (r *Reader) Next() (Datagram, error) {
	for {
		f, err := r.file.next()
		switch {
		case errors.Is(err, io.EOF):
			return Datagram{}, io.EOF
		case errors.Is(err, io.ErrUnexpectedEOF):
			return Datagram{}, fmt.Errorf("%w after frame %d", ErrCutOff, r.frames)
		case err != nil:
			return Datagram{}, fmt.Errorf("the capture is damaged after frame %d: %w", r.frames, err)
		}
		r.frames++
		first, data, known := f.link.start(f.data)
		if !known {
			r.unknown[f.link]++
		} else if d, ok := r.unwrap.find(first, data, f.time); ok {
			d.Frame = r.frames
			return d, nil
		}
	}
}

// Frames returns how many frames have been read, with or without OSPF.
func (r *Reader) Frames() int { return r.frames }

// Warnings describes what was skipped so far and may have been OSPF.
func (r *Reader) Warnings() []string {
	var list []string
	for _, link := range slices.Sorted(maps.Keys(r.unknown)) {
		list = append(list, fmt.Sprintf("link type %d is not supported (frames skipped: %d)", link, r.unknown[link]))
	}
	if n := r.unwrap.fragments.incomplete(); n > 0 {
		list = append(list, fmt.Sprintf("IP fragments are missing (datagrams skipped: %d)", n))
	}
	if n := r.unwrap.encrypted; n > 0 {
		list = append(list, fmt.Sprintf("IPsec ESP cannot be read (packets skipped: %d)", n))
	}
	return list
}
