package tester

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Seen is a packet from the router.
type Seen struct {
	Datagram
	packet.Packet
	// Carried are the LSAs of an update.
	Carried []LSA
	// Err says why a receiver would discard the packet. No expectation is met by such a packet.
	Err error
	// SumsLLS says that the checksum takes in the LLS block, as that of NRL's OSPF-MDR does.
	SumsLLS bool
}

// Carries reports whether the packet is an update with this instance.
func (s *Seen) Carries(l LSA) bool {
	return slices.ContainsFunc(s.Carried, func(c LSA) bool { return l.Is(c.LSAHeader) })
}

// Acknowledges reports whether the packet is an acknowledgment of this instance.
func (s *Seen) Acknowledges(l LSA) bool {
	return s.Type == packet.TypeAck && slices.ContainsFunc(s.Acks, l.Is)
}

// Copy returns the update's instance of an LSA.
func (s *Seen) Copy(key packet.Key) (l LSA) {
	if i := slices.IndexFunc(s.Carried, func(c LSA) bool { return c.Key == key }); i >= 0 {
		l = s.Carried[i]
	}
	return l
}

func (s *Seen) String() string {
	head := fmt.Sprintf("at %.2fs %v to %v", s.At.Seconds(), s.Type, s.Dst)
	switch {
	case s.Err != nil:
		return fmt.Sprintf("%s that is invalid (%v)", head, s.Err)
	case s.Type == packet.TypeHello:
		h := s.Hello
		head += fmt.Sprintf(" (options %#x, DR %v, BDR %v, neighbors %v)", h.Options, h.DR, h.BDR, h.Neighbors)
	case s.Type == packet.TypeDD:
		d := s.DD
		head += fmt.Sprintf(" (flags %#x, sequence %d, options %#x, MTU %d, %s)", d.Flags, d.Seq, d.Options, d.MTU, some(d.Headers))
	case s.Type == packet.TypeRequest:
		return head + " for " + some(s.Requests)
	case s.Type == packet.TypeUpdate:
		return head + " with " + some(s.Carried)
	default:
		return head + " of " + some(s.Acks)
	}
	for _, tlv := range s.LLS {
		head += fmt.Sprintf(" TLV %d=%x", tlv.Type, tlv.Value)
	}
	return head
}

// some lists the first few items.
func some[E any](list []E) string {
	const few = 4
	if len(list) > few {
		return fmt.Sprintf("%v and %d more", list[:few], len(list)-few)
	}
	return fmt.Sprint(list)
}

// Match picks out packets of one type.
type Match struct {
	Type packet.Type
	What string
	Test func(*Seen) bool
}

// Where narrows the match.
func (m Match) Where(what string, test func(*Seen) bool) Match {
	return Match{m.Type, m.What + " " + what, func(s *Seen) bool { return m.Holds(s) && test(s) }}
}

// To narrows the match to a destination.
func (m Match) To(dst netip.Addr) Match {
	return m.Where(fmt.Sprint("sent to ", dst), func(s *Seen) bool { return s.Dst == dst })
}

// Holds reports whether the packet matches.
func (m Match) Holds(s *Seen) bool {
	return s.Err == nil && s.Type == m.Type && (m.Test == nil || m.Test(s))
}

// Watch judges the packets that reach a link or a neighbor after the script last acted.
type Watch struct {
	t       *T
	reaches func(*Seen) bool
}

// All returns the packets that have matched so far.
func (w Watch) All(m Match) (all []*Seen) {
	for _, s := range w.t.seen[w.t.mark:] {
		if w.reaches(s) && m.Holds(s) {
			all = append(all, s)
		}
	}
	return all
}

// collect waits for n matches, for limit at most.
func (w Watch) collect(n int, limit time.Duration, m Match) (found []*Seen) {
	next := w.t.mark
	w.t.until(limit, func() bool {
		for ; next < len(w.t.seen) && len(found) < n; next++ {
			if s := w.t.seen[next]; w.reaches(s) && m.Holds(s) {
				found = append(found, s)
			}
		}
		return len(found) == n
	})
	return found
}

func (w Watch) expect(n int, limit time.Duration, m Match) []*Seen {
	found := w.collect(n, limit, m)
	if len(found) < n {
		if n > 1 {
			m.What = fmt.Sprint(m.What, ", ", n, " times")
		}
		w.t.Fail(fmt.Sprint(m.What, " within ", limit),
			w.t.recent(w.t.mark, func(s *Seen) bool { return w.reaches(s) && s.Type == m.Type }))
	}
	return found
}

// Expect waits for a packet.
func (w Watch) Expect(m Match) *Seen { return w.expect(1, Patience, m)[0] }

// Within waits for a packet that must come in a given time.
func (w Watch) Within(limit time.Duration, m Match) *Seen { return w.expect(1, limit, m)[0] }

// Several waits for n packets.
func (w Watch) Several(n int, m Match) []*Seen { return w.expect(n, Patience, m) }

// Next waits for a packet that comes from now on.
func (w Watch) Next(m Match) *Seen {
	w.t.Mark()
	return w.Expect(m)
}

// Never fails if a packet comes in the Quiet time.
func (w Watch) Never(m Match) { w.NotFor(Quiet, m) }

// NotFor fails if a packet comes in the given time. Silence counts only from a router that lives.
func (w Watch) NotFor(d time.Duration, m Match) {
	if found := w.collect(1, d, m); len(found) > 0 {
		w.t.Fail("not to see "+m.What, found[0].String())
	}
	w.t.proveAlive()
}

// proveAlive waits for a Hello on any link, unless one has only just come.
func (t *T) proveAlive() {
	since := t.Now() - arrival
	fresh := func(l *Link) bool { return l.LastHello != nil && l.LastHello.At >= since }
	mute := !slices.ContainsFunc(t.links, (*Link).speaksFirst) // the script has to prove it then
	if !mute && !t.until(Patience, func() bool { return slices.ContainsFunc(t.links, fresh) }) {
		t.Fail("the router to go on sending Hellos", "none")
	}
}

// recent describes the last few packets of interest.
func (t *T) recent(from int, interesting func(*Seen) bool) string {
	var lines []string
	for _, s := range t.seen[from:] {
		if interesting(s) {
			lines = append(lines, s.String())
		}
	}
	if len(lines) == 0 {
		return "no such packet"
	}
	return strings.Join(lines[max(0, len(lines)-3):], "; ")
}
