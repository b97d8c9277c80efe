// Package control is the daemon's HTTP and JSON interface on a Unix socket, and its client.
// docs/control-api.md is the reference.
package control

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// maxRequest bounds a request's body, and each line of a session's.
const maxRequest = 1 << 20

// Measurement is an [overlay.Measurement] for an interface, or for all if that is empty.
type Measurement struct {
	Interface string          `json:"interface,omitempty"`
	Neighbor  packet.RouterID `json:"neighbor-router-id,omitempty"`
	Position  []float64       `json:"position,omitempty"`
	Signal    *float64        `json:"signal,omitempty"`
	Cost      *uint16         `json:"cost,omitempty"`
}

type logLevel struct {
	Level string `json:"level"`
}

type reply struct {
	Error string `json:"error,omitempty"`
}

// NewHandler serves the control interface of a router.
func NewHandler(r *router.Router, level *logging.Level, reload func() error) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /v1/status", func(w http.ResponseWriter, _ *http.Request) { respond(w, r.Status(), nil) })
	serveList(mux, "interfaces", r.Interfaces)
	serveList(mux, "neighbors", r.Neighbors)
	serveList(mux, "database", r.Database)
	serveList(mux, "routes", r.Routes)
	serveList(mux, "border-routers", r.BorderRouters)
	serveList(mux, "overlays", r.Overlays)
	serveList(mux, "bfd-sessions", r.BFDSessions)
	serveList(mux, "modems", r.Modems)
	serveList(mux, "problems", r.Problems)
	serveList(mux, "findings", r.Examine)
	mux.HandleFunc("GET /v1/path", func(w http.ResponseWriter, req *http.Request) {
		var path router.Path
		addr, err := netip.ParseAddr(req.URL.Query().Get("address"))
		if err == nil {
			path, err = r.Follow(addr, req.URL.Query().Get("instance"))
		}
		respond(w, path, err)
	})
	mux.HandleFunc("GET /v1/events", func(w http.ResponseWriter, req *http.Request) { serveEvents(w, req, r) })
	mux.Handle("POST /v1/announcements", newSessions(r))
	mux.HandleFunc("POST /v1/reload", func(w http.ResponseWriter, _ *http.Request) { respond(w, reply{}, reload()) })
	mux.HandleFunc("GET /v1/log-level", func(w http.ResponseWriter, _ *http.Request) { respond(w, logLevel{level.String()}, nil) })
	serveChange(mux, "PUT /v1/log-level", func(l logLevel) error { return level.Set(l.Level) })
	serveChange(mux, "POST /v1/measurements", func(m Measurement) error {
		reading, err := m.Reading()
		if err != nil {
			return err
		}
		return r.Measure(m.Interface, reading)
	})
	return mux
}

func respond(w http.ResponseWriter, result any, err error) {
	w.Header().Set("Content-Type", "application/json")
	if err != nil {
		w.WriteHeader(http.StatusBadRequest)
		result = reply{err.Error()}
	}
	_ = json.NewEncoder(w).Encode(result) // the client has gone
}

// serveList writes item by item, so that a large table is never in memory as text.
func serveList[T any](mux *http.ServeMux, name string, snapshot func() []T) {
	mux.HandleFunc("GET /v1/"+name, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, "{%q:[", name)
		items, out := snapshot(), json.NewEncoder(w)
		for i := range items {
			if i > 0 {
				fmt.Fprint(w, ",")
			}
			if out.Encode(&items[i]) != nil {
				return
			}
		}
		fmt.Fprintln(w, "]}")
	})
}

func serveChange[T any](mux *http.ServeMux, pattern string, apply func(T) error) {
	mux.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) {
		var body T
		err := decodeStrictly(http.MaxBytesReader(w, req.Body, maxRequest), &body)
		if err == nil {
			err = apply(body)
		}
		respond(w, reply{}, err)
	})
}

func decodeStrictly(from io.Reader, into any) error {
	in := json.NewDecoder(from)
	in.DisallowUnknownFields()
	if err := in.Decode(into); err != nil {
		return fmt.Errorf("cannot read the request: %w", err)
	}
	if _, err := in.Token(); !errors.Is(err, io.EOF) {
		return errors.New("cannot read the request: more follows its JSON object")
	}
	return nil
}

// Reading checks the measurement, and returns it as overlays take it.
func (m Measurement) Reading() (overlay.Measurement, error) {
	reading := overlay.Measurement{Neighbor: m.Neighbor, Signal: m.Signal, Cost: m.Cost}
	switch n := len(m.Position); {
	case n == 2 || n == 3:
		p := append(m.Position, 0)
		reading.Position = &overlay.Position{X: p[0], Y: p[1], Z: p[2]}
	case n != 0:
		return reading, errors.New("a position is x and y, or x, y and z, in meters")
	case m.Signal == nil && m.Cost == nil:
		return reading, errors.New("nothing was measured: give a position, a signal or a cost")
	}
	if m.Neighbor == 0 && (m.Signal != nil || m.Cost != nil) {
		return reading, errors.New("a signal or a cost is that of a link: give the neighbor's router ID")
	}
	return reading, nil
}

func serveEvents(w http.ResponseWriter, req *http.Request, r *router.Router) {
	known := []router.Kind{router.InterfaceChanged, router.NeighborChanged, router.RouteChanged, router.LSAChanged}
	var kinds []router.Kind
	for _, name := range req.URL.Query()["kind"] {
		if kinds = append(kinds, router.Kind(name)); !slices.Contains(known, router.Kind(name)) {
			respond(w, nil, fmt.Errorf("%q is not a kind of event: use %q", name, known))
			return
		}
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	out, stream, synced := json.NewEncoder(w), http.NewResponseController(w), false
	for e := range r.Watch(req.Context(), kinds...) {
		synced = e.Kind == router.Synced || synced && e.Kind != router.Reset
		if out.Encode(e) != nil || synced && stream.Flush() != nil {
			return
		}
	}
}
