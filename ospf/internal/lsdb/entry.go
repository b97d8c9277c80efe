package lsdb

import (
	"bytes"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Entry is one instance of an LSA. A newer instance, or a flush, is a new Entry.
type Entry struct {
	packet.LSAHeader // Age is that at Installed

	WasSent  bool
	Flooded  bool // it came by flooding, so MinLSArrival guards it
	Unicast  bool // it came in a packet to this router alone
	Changed  bool // its contents differ from the instance before
	Replaced bool // the database has a newer one

	Installed time.Duration
	Unacked   Set // the adjacencies that have it on their retransmission lists
	Ahead     *Ahead
	LSA       packet.LSA
	Sent      time.Duration // when it last left in an update, if WasSent
}

// Ahead names the adjacencies that acknowledged an instance before we held it.
type Ahead struct {
	packet.LSAHeader
	Since time.Duration
	By    Set
}

// Flushed reports whether the instance was installed at MaxAge.
func (e *Entry) Flushed() bool { return e.Age >= packet.MaxAge }

// HeaderAt returns the header with the age that it has at now.
func (e *Entry) HeaderAt(now time.Duration) packet.LSAHeader {
	h := e.LSAHeader
	h.Age = uint16(min(int64(h.Age)+int64((now-e.Installed)/time.Second), packet.MaxAge))
	return h
}

// Reaches returns when the instance has the given age.
func (e *Entry) Reaches(age int) time.Duration {
	return e.Installed + time.Duration(age-int(e.Age))*time.Second
}

// Differs reports whether the contents differ from an earlier instance, which may be nil (RFC 2328 §13.2).
func (e *Entry) Differs(old *Entry) bool {
	if old == nil || old.Flushed() {
		return !e.Flushed()
	}
	return e.Flushed() || e.Options != old.Options || !bytes.Equal(e.LSA.Body(), old.LSA.Body())
}
