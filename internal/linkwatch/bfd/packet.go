// Package bfd is Bidirectional Forwarding Detection in asynchronous mode over a single hop (RFC 5880, RFC 5881).
//
// A [Session] is the state machine, without I/O or a clock. A [Monitor] runs sessions on Linux's sockets.
// A bare § in a comment cites RFC 5880.
package bfd

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"
)

const (
	// Port is the UDP port of single-hop control packets (RFC 5881 §4).
	Port = 3784
	// MaxInterval is the longest that a packet can carry.
	MaxInterval = math.MaxUint32 * time.Microsecond

	version       = 1
	packetLen     = 24
	authPacketLen = 26 // with the shortest authentication section
)

// State is a session's state (§4.1).
type State uint8

// The states.
const (
	AdminDown State = iota
	Down
	Init
	Up
)

func (s State) String() string { return [...]string{"admin-down", "down", "init", "up"}[s&3] }

// Diagnostic is the reason for a session's last change of state (§4.1).
type Diagnostic uint8

// The diagnostics that a session sends.
const (
	NoDiagnostic         Diagnostic = 0
	DetectionTimeExpired Diagnostic = 1
	NeighborSignaledDown Diagnostic = 3
	AdministrativelyDown Diagnostic = 7
)

var diagnosticNames = [...]string{
	"none", "detection time expired", "echo function failed", "neighbor signaled session down", "forwarding plane reset",
	"path down", "concatenated path down", "administratively down", "reverse concatenated path down",
}

func (d Diagnostic) String() string {
	if int(d) < len(diagnosticNames) {
		return diagnosticNames[d]
	}
	return fmt.Sprintf("diagnostic %d", uint8(d))
}

// Flags are the bits that share a byte with the state (§4.1).
type Flags uint8

// The flags.
const (
	Multipoint Flags = 1 << iota
	Demand
	Authenticated
	ControlPlaneIndependent
	Final
	Poll
)

// Discriminator names a session at one of its ends.
type Discriminator uint32

// Packet is the mandatory section of a control packet (§4.1).
type Packet struct {
	Diagnostic        Diagnostic
	State             State
	Flags             Flags
	DetectMult        uint8
	My, Your          Discriminator
	DesiredMinTx      time.Duration
	RequiredMinRx     time.Duration
	RequiredMinEchoRx time.Duration
}

var be = binary.BigEndian

// Parse reads a packet, and makes those checks of §6.8.6 that need no session.
func Parse(b []byte) (Packet, error) {
	if len(b) < packetLen {
		return Packet{}, fmt.Errorf("it has %d bytes, and a BFD packet at least %d", len(b), packetLen)
	}
	interval := func(at int) time.Duration { return time.Duration(be.Uint32(b[at:])) * time.Microsecond }
	p := Packet{
		Diagnostic: Diagnostic(b[0] & 0x1f), State: State(b[1] >> 6), Flags: Flags(b[1] & 0x3f), DetectMult: b[2],
		My: Discriminator(be.Uint32(b[4:])), Your: Discriminator(be.Uint32(b[8:])),
		DesiredMinTx: interval(12), RequiredMinRx: interval(16), RequiredMinEchoRx: interval(20),
	}
	length, least := int(b[3]), packetLen
	if p.Flags&Authenticated != 0 {
		least = authPacketLen
	}
	switch {
	case b[0]>>5 != version:
		return p, fmt.Errorf("it has BFD version %d, not %d", b[0]>>5, version)
	case length < least || length > len(b):
		return p, fmt.Errorf("its length field is %d, outside %d to %d", length, least, len(b))
	case p.DetectMult == 0:
		return p, errors.New("its detection multiplier is 0")
	case p.Flags&Multipoint != 0:
		return p, errors.New("it has the multipoint bit")
	case p.My == 0:
		return p, errors.New("its own discriminator is 0")
	case p.Your == 0 && p.State > Down:
		return p, fmt.Errorf("it is in state %s without our discriminator", p.State)
	}
	return p, nil
}

// Append appends the packet to b, without an authentication section.
func (p *Packet) Append(b []byte) []byte {
	b = append(b, version<<5|byte(p.Diagnostic), byte(p.State)<<6|byte(p.Flags&^Authenticated), p.DetectMult, packetLen)
	b = be.AppendUint32(b, uint32(p.My))
	b = be.AppendUint32(b, uint32(p.Your))
	for _, d := range [...]time.Duration{p.DesiredMinTx, p.RequiredMinRx, p.RequiredMinEchoRx} {
		b = be.AppendUint32(b, uint32(min(d, MaxInterval).Microseconds()))
	}
	return b
}
