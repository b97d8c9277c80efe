// Package decode explains the OSPF and BFD packets in a capture, as text or JSON.
package decode

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/gospf/gospf/internal/capture"
)

// Format is a way to print packets.
type Format int

// The formats.
const (
	Text        Format = iota // every field
	Brief                     // a line for each packet, and its errors
	JSON                      // an object on one line for each OSPF packet
	JSONWithBFD               // and for each BFD packet
)

// Print writes the packets of a capture to w, with one Write for each. It
// returns warnings about what it could not show. A cut-off file is one of them,
// and not an error.
func Print(w io.Writer, file io.Reader, format Format) (warnings []string, err error) {
	r, err := capture.NewReader(file)
	if err != nil {
		return nil, err
	}
	if format != JSON {
		r.IncludeBFD()
	}
	packets, faulty, sawBFD := 0, 0, false
	for err == nil {
		var d capture.Datagram
		if d, err = r.Next(); err == nil && d.BFD {
			sawBFD = true
			err = write(w, describeBFD(d), format)
		} else if err == nil {
			p := describe(d)
			packets++
			faulty += min(len(p.Errors), 1)
			err = write(w, p, format)
		}
	}
	warnings = r.Warnings()
	if packets == 0 && !sawBFD {
		warnings = append(warnings, fmt.Sprintf("no OSPF packets found (frames read: %d)", r.Frames()))
	}
	if faulty > 0 {
		warnings = append(warnings, fmt.Sprintf("errors in %d of %d OSPF packets", faulty, packets))
	}
	switch {
	case errors.Is(err, capture.ErrCutOff):
		return append(warnings, err.Error()), nil
	case errors.Is(err, io.EOF):
		return warnings, nil
	}
	return warnings, err
}

func write(w io.Writer, p interface{ text(brief bool) []byte }, format Format) error {
	if format == JSON || format == JSONWithBFD {
		return json.NewEncoder(w).Encode(p)
	}
	_, err := w.Write(p.text(format == Brief))
	return err
}
