package router

import (
	"sync"

	"github.com/gospf/gospf/ospf"
)

// inbox holds a port's packets until the loop takes them.
type inbox interface {
	// watch calls notify when there is something to take. It returns after an error, or after close.
	watch(notify func())
	// next returns a packet if one waits. Its payload may lie in buf, and is valid until the next call.
	next(buf []byte) (d ospf.Datagram, ok bool, err error)
	// rest ends the loop's turn at the inbox. If packets are left, notify is called again.
	rest()
	close()
}

func newInbox(conn Conn) inbox {
	if socket, ok := conn.(socket); ok {
		return &socketInbox{socket: socket, rested: make(chan struct{}, 1)}
	}
	q := &queueInbox{conn: conn}
	q.changed.L = &q.mu
	return q
}

// socket is a Conn that can wait without a buffer, as Linux's can.
type socket interface {
	WaitReadable() error
	ReadNow(buf []byte) (ospf.Datagram, bool, error)
}

// socketInbox leaves packets in the kernel, so that an interface costs no buffers.
type socketInbox struct {
	socket
	rested chan struct{}
}

func (s *socketInbox) watch(notify func()) {
	for s.WaitReadable() == nil {
		notify()
		<-s.rested
	}
}

func (s *socketInbox) next(buf []byte) (ospf.Datagram, bool, error) { return s.ReadNow(buf) }
func (s *socketInbox) rest()                                        { signal(s.rested) }
func (s *socketInbox) close()                                       { signal(s.rested) }

// queueInbox reads ahead from a Conn whose Read blocks.
type queueInbox struct {
	conn  Conn
	taken batch // the loop's
	given int   // how many of those next has returned

	mu      sync.Mutex
	changed sync.Cond
	notify  func()
	filling batch
	err     error
	closed  bool
}

// batch holds packets in memory that is used again.
type batch struct {
	packets []ospf.Datagram
	bytes   []byte
}

func (q *queueInbox) watch(notify func()) {
	q.mu.Lock()
	q.notify = notify
	q.mu.Unlock()
	buf := make([]byte, maxDatagram)
	for more := true; more; notify() {
		more = q.put(q.conn.Read(buf))
	}
}

// put queues the result of a read, and reports whether to go on.
func (q *queueInbox) put(d ospf.Datagram, err error) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	b := &q.filling
	for !q.closed && (len(b.packets) >= batchPackets || len(b.bytes) >= batchBytes) {
		q.changed.Wait()
	}
	if q.err = err; err != nil || q.closed {
		return false
	}
	start := len(b.bytes)
	b.bytes = append(b.bytes, d.Payload...)
	d.Payload = b.bytes[start:len(b.bytes):len(b.bytes)]
	b.packets = append(b.packets, d)
	return true
}

func (q *queueInbox) next([]byte) (ospf.Datagram, bool, error) {
	if q.given == len(q.taken.packets) {
		q.mu.Lock()
		defer q.mu.Unlock()
		q.taken, q.filling, q.given = q.filling, batch{q.taken.packets[:0], q.taken.bytes[:0]}, 0
		q.changed.Signal()
		if len(q.taken.packets) == 0 {
			return ospf.Datagram{}, false, q.err
		}
	}
	q.given++
	return q.taken.packets[q.given-1], true, nil
}

func (q *queueInbox) rest() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.given < len(q.taken.packets) || len(q.filling.packets) > 0 || q.err != nil {
		q.notify()
	}
}

func (q *queueInbox) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.changed.Signal()
}
