package orsp

import (
	"encoding/binary"
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// The LLS TLVs and their flags (RFC 5820 §3.2, §3.3, §5).
const (
	typeOptions      = 1
	typeSequence     = 6
	typeDrop         = 7
	typeRequestFrom  = 8
	typeFullStateFor = 9
	typeRelays       = 10
	typeWillingness  = 11

	optionIncremental = 0x4
	optionOverlapping = 0x8

	flagAlways = 0x80
	flagAvoid  = 0x40

	defaultWillingness = 128
)

// The layout of the Active Overlapping Relay TLV (§3.3.6): a count of the relays added, flags, and then the IDs.
const (
	relaysAddedAt   = 0
	relaysFlagsAt   = 1
	relaysHeaderLen = 4

	optionsLen = 4
	shortTLV   = radio.TLVHeaderLen + 4 // one with a value of a single word
)

var be = binary.BigEndian

// willingnesses spreads the settings 1 to 6 over RFC 5820's byte. The ends also set the N and the A bit.
var willingnesses = [...]uint8{1: 0, 2: 64, 3: defaultWillingness, 4: 170, 5: 213, 6: 255}

// Options choose the parts of RFC 5820 that speak in Hellos.
type Options struct {
	Relays, IncrementalHellos bool
	Willingness               int
}

// UseHellos has an interface use overlapping relays, incremental Hellos or both.
func UseHellos(on *radio.Iface, o Options) {
	h := &hello{Iface: on, willingness: willingnesses[o.Willingness]}
	if o.Relays {
		h.relays = useRelays(h)
	}
	if o.IncrementalHellos {
		h.changes = &changes{}
	}
	on.HelloParts = append(on.HelloParts, h)
}

// hello writes and reads the TLVs of RFC 5820 on one interface.
type hello struct {
	*radio.Iface
	relays      *relays  // nil without overlapping relays
	changes     *changes // nil without incremental Hellos
	willingness uint8
	states      radio.Table[state]

	active []packet.RouterID
	values [typeWillingness + 1][]byte // reused, by TLV type
}

// state is what a neighbor's Hellos have said.
type state struct {
	overlapping, incremental bool // its F and I bits
	always, avoid            bool
	willingness              uint8
	sequence                 uint16 // zero until we have had its full state
	listsUs                  bool
	missing                  bool // we are to ask for its full state
}

func (h *hello) always() bool { return h.willingness == willingnesses[6] }

// Size implements [radio.HelloPart]. A neighbor may be named as a relay, in a request, and as dropped.
func (h *hello) Size() (fixed, each int) {
	if h.changes == nil {
		return 3 * shortTLV, radio.IDLen
	}
	return 4*shortTLV + 2*radio.TLVHeaderLen, 3 * radio.IDLen
}

// WriteHello implements [radio.HelloPart].
func (h *hello) WriteHello(out *overlay.OutgoingHello) {
	var options uint32
	h.active = h.active[:0]
	if h.relays != nil {
		options |= optionOverlapping
		h.relays.choose()
		for _, p := range h.Peers {
			if p.Relay {
				h.active = append(h.active, p.ID)
			}
		}
	}
	// §3.2.10: for a dead interval after a start, Hellos are whole, so that neighbors notice the restart.
	incremental := h.changes != nil && h.Router.Now()-h.Started >= h.Dead()
	if incremental {
		options |= optionIncremental
	}
	h.put(out, typeOptions, be.AppendUint32(h.value(typeOptions), options))
	added, dropped := h.active, []packet.RouterID(nil)
	if incremental {
		added, dropped = h.writeChanges(out)
	}
	if h.relays != nil {
		h.writeRelays(out, added, dropped)
	}
}

func (h *hello) writeRelays(out *overlay.OutgoingHello, added, dropped []packet.RouterID) {
	var flags byte
	switch h.willingness {
	case willingnesses[1]:
		flags = flagAvoid
	case willingnesses[6]:
		flags = flagAlways
	}
	b := append(h.value(typeRelays), byte(len(added)), flags, 0, 0)
	h.put(out, typeRelays, appendIDs(appendIDs(b, added), dropped))
	if h.willingness != defaultWillingness {
		h.put(out, typeWillingness, append(h.value(typeWillingness), h.willingness, 0, 0, 0))
	}
}

func (h *hello) value(typ uint16) []byte { return h.values[typ][:0] }

func (h *hello) put(out *overlay.OutgoingHello, typ uint16, value []byte) {
	h.values[typ] = value
	out.TLVs = append(out.TLVs, packet.TLV{Type: typ, Value: value})
}

func appendIDs(b []byte, ids []packet.RouterID) []byte {
	for _, id := range ids {
		b = radio.AppendID(b, id)
	}
	return b
}

// ReadHello implements [radio.HelloPart]. Without an LLS block the last state of the relays stands.
func (h *hello) ReadHello(p *radio.Peer, in *overlay.IncomingHello) {
	s := h.states.Of(p)
	var options uint32
	if b, _ := radio.Find(in.TLVs, typeOptions); len(b) >= optionsLen {
		options = be.Uint32(b)
	}
	whole := true
	if s.incremental = options&optionIncremental != 0; s.incremental {
		whole = h.readChanges(s, in)
	} else {
		s.sequence, s.listsUs, s.missing = 0, slices.Contains(in.Neighbors, h.Router.RouterID()), false
	}
	if h.relays != nil && len(in.TLVs) > 0 {
		s.overlapping = options&optionOverlapping != 0
		h.readRelays(p, s, in.TLVs, whole)
	}
}

// readRelays follows §3.3.6. If whole is set, the relays that are added are all that there are.
func (h *hello) readRelays(p *radio.Peer, s *state, tlvs []packet.TLV, whole bool) {
	if b, _ := radio.Find(tlvs, typeWillingness); len(b) > 0 {
		s.willingness = b[0]
	} else if whole || s.sequence == 0 {
		s.willingness = defaultWillingness
	}
	b, ok := radio.Find(tlvs, typeRelays)
	if !ok && whole {
		p.RelayFor, s.always, s.avoid = false, false, false
	}
	if len(b) < relaysHeaderLen {
		return
	}
	added, flags, ids := int(b[relaysAddedAt]), b[relaysFlagsAt], radio.IDs(b[relaysHeaderLen:])
	if added > ids.Len() {
		return
	}
	s.always, s.avoid = flags&flagAlways != 0, flags&flagAvoid != 0
	if at := ids.Index(h.Router.RouterID()); at >= 0 || whole {
		p.RelayFor = at >= 0 && at < added
	}
}
