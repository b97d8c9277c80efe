package linux

import (
	"errors"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// backlogGap is how long a packet has had to leave before it counts as waiting.
	backlogGap = 500 * time.Millisecond
	// fullAfter is how long packets must keep waiting. It outlasts an ARP request that gets no answer.
	fullAfter = 8 * time.Second
)

var errChannelFull = errors.New("the channel is full: OSPF packets wait in the interface's queue longer than it takes to make the next; " +
	"if the radio is slow, give its bit-rate on every router")

// backlog notices a link that cannot carry even our own packets.
type backlog struct {
	sent  time.Time // our last packet
	since time.Time // from when earlier ones have been found waiting; zero if they were not
}

// check is called before each packet.
func (b *backlog) check(now time.Time, s *socket) error {
	gap := now.Sub(b.sent)
	if b.sent = now; gap < backlogGap {
		return nil
	}
	waiting := 0
	_ = s.write(func(fd uintptr) bool {
		waiting, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ)
		return true
	})
	switch {
	case waiting == 0:
		b.since = time.Time{}
	case b.since.IsZero():
		b.since = now
	case now.Sub(b.since) >= fullAfter:
		return errChannelFull
	}
	return nil
}
