package compact

import (
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// docs/overlay-wire.md specifies the format. It is released: a later version may add sections, but must not change these.

// The kinds of private TLV.
const (
	kindHello   = 17
	kindBuckets = 18
)

// The sections of a Hello's TLV. Each starts with a number: its length times 8, plus its tag.
const (
	tagDigest = iota
	tagStatuses
	tagDiffs
	tagHeaders
	tagRequests
	tagExtended // version 2: a radio's number, and then sections that use short names
	tagVector   // only within tagExtended

	tagBits = 3
	tagMask = 1<<tagBits - 1
)

const intervalUnit = 50 * time.Millisecond

// The head of a diff.
const (
	seqBits   = 13
	seqMask   = 1<<seqBits - 1
	manyEdits = 7 // the count field's greatest value: the rest follows as a number
	youngAge  = 1 // of a diff that gives none

	// In version 2 the count has two bits, and the third says that form, mark and age follow.
	manyShortEdits = 3
	hasForm        = 4
)

// The forms of a diff.
const (
	formShort = iota
	formAged  // with mark and age
	formWhole // the same, and whole
	formBits  = 2
)

// The forms of an edit. In version 2 they are a number, and from firstMetric on that gives the metric too.
const (
	editGone   = iota
	editSame   // with the metric and neighbor interface of the last link in the section
	editMetric // with its own
	editFull   // with flags and link data too

	firstMetric = editFull + 1
)

// A link status in version 2 has its code above so many bits of quality.
const (
	qualityBits = 6
	qualityMax  = 1<<qualityBits - 1
)

// A vector's digit is a sequence number modulo vectorBase, or vectorSkip for an instance that is not offered.
const (
	vectorBase = 15
	vectorSkip = 15
)

// firstLink stands in for the last link at the start of a section.
var firstLink = packet.RouterLink{Metric: 10}
