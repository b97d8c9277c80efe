package compact

import (
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// message is what a Hello carries.
type message struct {
	count uint8         // rises by one with each Hello
	next  time.Duration // the next Hello comes within this time

	extended bool  // the sender speaks version 2
	radio    uint8 // which of the sender's radios this is; zero if it has one

	contents, topology       uint32 // digests
	hasContents, hasTopology bool

	statuses []linkStatus
	diffs    []diff
	headers  []header
	requests []request
	vector   vector

	edits []edit // backs those of diffs
}

// linkStatus tells one neighbor how we hear it.
type linkStatus struct {
	to   packet.RouterID
	code linkCode

	// Only version 2 has these.
	radio   uint8   // which of the neighbor's radios is meant
	quality float64 // the share of its Hellos that arrive
	short   bool    // to was given by a short name
}

type linkCode uint8

const (
	linkAsk    linkCode = iota // I hear you: do you hear me?
	linkHeard                  // I hear you
	linkLost                   // I no longer hear you
	linkPrefix                 // in version 2, a radio's number and then the code follow
)

// header is an abridged LSA header. It tells which instance of a router-LSA the sender holds.
type header struct {
	origin packet.RouterID
	seq    uint16 // the low bits
	check  uint8  // the low bits
}

// vector abridges the sequence numbers of the sender's router-LSAs to 4 bits each, in the order of router IDs.
type vector struct {
	first  int // the place of the first in that order
	digits []byte
}

// request asks one neighbor for a router-LSA.
type request struct {
	origin, of packet.RouterID
	update     bool // in an LS Update; otherwise as a whole diff
}

// diff is a differential update: an instance of a router-LSA, told by how its point-to-point links differ from an
// earlier one's.
type diff struct {
	origin packet.RouterID
	seq    uint16 // the low seqBits
	check  uint16
	whole  bool // edits name every link
	mark   uint8
	age    uint16
	edits  []edit
}

// edit gives a link to a router, or says that there is none.
type edit struct {
	link    packet.RouterLink
	gone    bool
	inherit bool // link.Data is that of the earlier instance's first link, and link.Flags is zero
}
