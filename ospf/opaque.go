package ospf

import (
	"errors"
	"fmt"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Originate sets the body of an opaque LSA, which is refreshed until a nil body flushes it. One of link or
// area scope ends with its interface or area.
func (e *Engine) Originate(now time.Duration, lsa Opaque) error {
	e.tick(now)
	var s *floodScope
	switch lsa.Type.Scope(e.version) {
	case packet.ScopeAS:
		s = &e.as
	case packet.ScopeArea:
		a := e.area(lsa.Area)
		if a == nil {
			return fmt.Errorf("this router is not in area %s", lsa.Area)
		}
		s = &a.scope
	case packet.ScopeLink:
		for _, i := range e.ifaces[lsa.Interface] {
			if s == nil && i.active() {
				s = &i.scope
			}
		}
		if s == nil {
			return fmt.Errorf("OSPF is not running on interface %d", lsa.Interface)
		}
	default:
		return fmt.Errorf("LS type %#x has no flooding scope", uint16(lsa.Type))
	}
	if err := s.checkOpaque(lsa.Type, lsa.Body); err != nil {
		return err
	}
	s.originateOpaque(lsa)
	return nil
}

func (s *floodScope) checkOpaque(t packet.LSType, body []byte) error {
	e := s.e
	switch kind := t.Kind(e.version); {
	case t.Scope(e.version) != s.kind:
		return fmt.Errorf("LS type %#x has another flooding scope", uint16(t))
	case kind != packet.KindOpaque && kind != packet.KindUnknown:
		return fmt.Errorf("LS type %#x is the engine's own: use an opaque or unassigned type", uint16(t))
	case len(body)%4 != 0:
		return errors.New("an LSA's body must be a multiple of 4 bytes long")
	case len(body) > maxLSABody:
		return fmt.Errorf("an LSA's body has %d bytes, and at most %d fit", len(body), maxLSABody)
	}
	return nil
}

func (s *floodScope) originateOpaque(lsa Opaque) {
	e, key, body := s.e, packet.Key{Type: lsa.Type, ID: lsa.ID, Adv: s.e.id}, lsa.Body
	if s == &e.as && s.originates(key) != (body != nil) {
		if body != nil {
			e.externals.opaque++
		} else {
			e.externals.opaque--
		}
		e.flagsChanged()
	}
	switch {
	case body == nil:
		s.withdraw(key)
	case s.area != nil:
		s.originate(key, s.area.headerOptions(), body)
	default:
		s.originate(key, packet.OptE, body)
	}
}
