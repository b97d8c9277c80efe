package control

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"sync"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

// batch is a line of a session.
type batch struct {
	Announce []external     `json:"announce,omitempty"`
	Withdraw []netip.Prefix `json:"withdraw,omitempty"`
}

type external struct {
	Prefix  netip.Prefix `json:"prefix"`
	Metric  uint32       `json:"metric"`
	Type1   bool         `json:"type-1,omitempty"`
	Tag     uint32       `json:"route-tag,omitempty"`
	Gateway netip.Addr   `json:"gateway,omitzero"`
}

// sessions serves clients whose announcements last as long as their connections.
type sessions struct {
	router *router.Router
	mu     sync.Mutex
	// offers holds the clients that announce each prefix. The last one's route is in force.
	offers map[netip.Prefix][]offer
}

type offer struct {
	client *http.Request
	route  ospf.External
}

func newSessions(r *router.Router) *sessions {
	return &sessions{router: r, offers: map[netip.Prefix][]offer{}}
}

func (s *sessions) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	defer s.end(req)
	stream := http.NewResponseController(w)
	w.Header().Set("Content-Type", "application/x-ndjson")
	if req.Header.Get("Expect") != "" {
		w.WriteHeader(http.StatusContinue)
	}
	if stream.EnableFullDuplex() != nil || stream.Flush() != nil {
		return
	}
	lines, out := bufio.NewScanner(req.Body), json.NewEncoder(w)
	lines.Buffer(nil, maxRequest)
	for lines.Scan() {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		var answer reply
		if err := s.apply(req, lines.Bytes()); err != nil {
			answer.Error = err.Error()
		}
		if out.Encode(answer) != nil || stream.Flush() != nil {
			return
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		_ = out.Encode(reply{fmt.Sprintf("a line is longer than %d bytes: send smaller batches", maxRequest)})
	}
}

func (s *sessions) apply(client *http.Request, line []byte) error {
	var b batch
	if err := decodeStrictly(bytes.NewReader(line), &b); err != nil {
		return err
	}
	routes := make([]ospf.External, len(b.Announce))
	for i, e := range b.Announce {
		routes[i] = ospf.External(e)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.router.Announce(routes...); err != nil {
		return err
	}
	for _, route := range routes {
		s.offers[route.Prefix] = append(s.without(client, route.Prefix), offer{client, route})
	}
	for _, p := range b.Withdraw {
		s.withdraw(client, p)
	}
	return nil
}

func (s *sessions) without(client *http.Request, p netip.Prefix) []offer {
	return slices.DeleteFunc(s.offers[p], func(o offer) bool { return o.client == client })
}

// withdraw takes back a client's offer. It can fail only when the router, and so the route, is gone.
func (s *sessions) withdraw(client *http.Request, p netip.Prefix) {
	if rest := s.without(client, p); len(rest) > 0 {
		s.offers[p] = rest
		_ = s.router.Announce(rest[len(rest)-1].route)
		return
	}
	delete(s.offers, p)
	_ = s.router.Withdraw(p)
}

func (s *sessions) end(client *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for p := range s.offers {
		s.withdraw(client, p)
	}
}
