package decode

import (
	"fmt"
	"net/netip"
	"reflect"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/internal/linkwatch/bfd"
)

// bfdView is a BFD control packet with where it was seen.
type bfdView struct {
	Frame       int         `json:"frame"`
	Time        time.Time   `json:"time"`
	Source      netip.Addr  `json:"source"`
	Destination netip.Addr  `json:"destination"`
	BFD         *bfdControl `json:"bfd"` // nil if the packet is too short
	Errors      []string    `json:"errors,omitempty"`
}

// bfdControl has the names of RFC 5880 §4.1.
type bfdControl struct {
	State             string            `json:"state" text:"omit"`
	Diagnostic        string            `json:"diagnostic" text:"omit"`
	Flags             []string          `json:"flags,omitempty"`
	DetectMult        uint8             `json:"detect-mult"`
	My                bfd.Discriminator `json:"my-discriminator"`
	Your              bfd.Discriminator `json:"your-discriminator"`
	DesiredMinTx      int64             `json:"desired-min-tx-us"`
	RequiredMinRx     int64             `json:"required-min-rx-us"`
	RequiredMinEchoRx int64             `json:"required-min-echo-rx-us"`
}

// bfdFlags are by rising bit.
var bfdFlags = []string{"multipoint", "demand", "authenticated", "control-plane-independent", "final", "poll"}

func describeBFD(d capture.Datagram) *bfdView {
	v := &bfdView{Frame: d.Frame, Time: plausible(d.Time.UTC()), Source: d.Src, Destination: d.Dst}
	p, err := bfd.Parse(d.Payload)
	if err != nil {
		v.Errors = []string{err.Error()}
	}
	if p == (bfd.Packet{}) {
		return v
	}
	v.BFD = &bfdControl{
		State: p.State.String(), Diagnostic: p.Diagnostic.String(), DetectMult: p.DetectMult, My: p.My, Your: p.Your,
		DesiredMinTx: p.DesiredMinTx.Microseconds(), RequiredMinRx: p.RequiredMinRx.Microseconds(),
		RequiredMinEchoRx: p.RequiredMinEchoRx.Microseconds(),
	}
	for bit, name := range bfdFlags {
		if p.Flags&(1<<bit) != 0 {
			v.BFD.Flags = append(v.BFD.Flags, name)
		}
	}
	return v
}

func (v *bfdView) text(brief bool) []byte {
	b := fmt.Appendf(nil, "%d %s %s > %s BFD", v.Frame, v.Time.Format("15:04:05.000000"), v.Source, v.Destination)
	if v.BFD != nil {
		b = fmt.Appendf(b, " %s, diagnostic %s", v.BFD.State, v.BFD.Diagnostic)
	}
	if v.BFD != nil && !brief {
		b = appendFields(append(b, "\n "...), reflect.ValueOf(*v.BFD), "\n  ")
	}
	for _, e := range v.Errors {
		b = fmt.Appendf(b, "\n  error: %s", e)
	}
	return append(b, '\n')
}
