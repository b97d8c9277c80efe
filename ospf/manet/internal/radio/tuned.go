package radio

import (
	"encoding/binary"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/overlay"
)

// KindDead is the private TLV of a router that tunes its timers. It holds the dead interval in units of 10 ms,
// or zero for the one in the Hello.
const KindDead = 16

// AcceptTuned holds a neighbor that tunes its timers to the dead interval that it announces.
func AcceptTuned(h *overlay.IncomingHello) {
	b, ok := private.Find(h.TLVs, KindDead)
	if !ok || len(b) < 2 || h.Dead <= 0 {
		return
	}
	h.Refuse = nil
	if d := binary.BigEndian.Uint16(b); d > 0 {
		h.Dead = time.Duration(d) * 10 * time.Millisecond
	}
}
