package router

import (
	"hash/maphash"
	"net/netip"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
)

// MaxBacklog is for the tests outside the package.
const MaxBacklog = maxBacklog

func TestPacketPathDoesNotAllocate(t *testing.T) {
	q, counts := new(queueInbox), rateCounter{seed: maphash.MakeSeed()}
	d := ospf.Datagram{Src: netip.MustParseAddr("10.0.0.1"), Payload: make([]byte, 1400)}
	turn := func() {
		for range 50 {
			counts.add(0, d)
			q.put(d, nil)
		}
		for n := range 51 {
			if _, ok, _ := q.next(nil); ok != (n < 50) {
				t.Fatalf("packet %d: got one: %v", n, ok)
			}
		}
	}
	turn()
	if n := testing.AllocsPerRun(10, turn); n != 0 {
		t.Errorf("%v allocations in a turn", n)
	}
}

func TestPacketsLeftAfterATurnWakeTheLoopAgain(t *testing.T) {
	woken := 0
	q := &queueInbox{notify: func() { woken++ }}
	q.put(ospf.Datagram{}, nil)
	q.put(ospf.Datagram{}, nil)
	for range 2 {
		_, _, _ = q.next(nil)
		if q.rest(); woken != 1 {
			t.Fatalf("woken %d times, and only the first turn left a packet", woken)
		}
	}
}

func TestRateCountsHellosApartAndStartsAnewEachSecond(t *testing.T) {
	counts := rateCounter{seed: maphash.MakeSeed()}
	update, hello := ospf.Datagram{Payload: []byte{2, 4}}, ospf.Datagram{Payload: []byte{2, 1}}
	got := [4]uint32{counts.add(0, update), counts.add(0, update), counts.add(0, hello), counts.add(time.Second, update)}
	if got != [4]uint32{1, 2, 1, 1} {
		t.Errorf("got %v", got)
	}
}
