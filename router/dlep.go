package router

import (
	"cmp"
	"context"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linkwatch/dlep"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
)

// CauseDLEP is that of a modem with which there is no session.
const CauseDLEP ospf.Cause = "dlep"

// Modem is the DLEP session of an interface.
type Modem struct {
	Interface string `json:"interface"`
	// Established tells whether there is a session. If not, Error tells why, once an attempt has failed.
	Established bool           `json:"established"`
	Error       string         `json:"error,omitempty"`
	InState     ospf.Seconds   `json:"seconds-in-state"`
	Addr        netip.AddrPort `json:"address,omitzero"`
	// PeerType is how the modem describes itself.
	PeerType     string             `json:"peer-type,omitempty"`
	Heartbeat    ospf.Seconds       `json:"heartbeat-interval,omitempty"`
	Destinations []ModemDestination `json:"destinations"`
}

// ModemDestination is a station as a modem reports it. A metric that it does not give is 0.
type ModemDestination struct {
	MAC string `json:"mac-address"`
	Up  bool   `json:"up"`
	// Addrs are those of the OSPF neighbors that were found to be this station.
	Addrs        []netip.Addr `json:"neighbor-addresses,omitempty"`
	TransmitRate uint64       `json:"transmit-rate"` // in bit/s
	ReceiveRate  uint64       `json:"receive-rate"`
	Latency      ospf.Seconds `json:"latency"`
	Quality      uint8        `json:"quality"` // in percent
}

// modems keeps a DLEP session for each link that asks for one, which its instances share.
type modems struct {
	log      *zap.Logger
	stations *stations
	wake     chan struct{}
	running  sync.WaitGroup
	byIndex  map[int]*modem
}

// modem is the client of one link.
type modem struct {
	*dlep.Client
	cfg  dlep.Config
	link string
	stop context.CancelFunc
	// The session as it was last logged.
	established bool
	failure     string
}

func dlepConfig(d *config.DLEP, link string) dlep.Config {
	return dlep.Config{
		Interface: cmp.Or(d.Interface, link), Modem: d.Modem.WithZone("").Unmap(), Port: cmp.Or(d.Port, dlep.Port),
		Heartbeat: cmp.Or(d.Heartbeat, 5*time.Second), CheckTTL: d.CheckTTL,
	}
}

// follow starts and stops sessions to match the links. Of several instances on a link, the first one's keys apply.
func (ms *modems) follow(all instances, links []Link) {
	wanted := map[int]*modem{}
	for _, l := range links {
		for _, in := range all {
			runs := slices.ContainsFunc(in.running, func(i ospf.Interface) bool { return i.Index == l.Index && !i.Passive })
			at := slices.IndexFunc(in.entries, func(e entry) bool { return e.fits(l) })
			if runs && at >= 0 && in.entries[at].DLEP.On() && wanted[l.Index] == nil {
				wanted[l.Index] = &modem{cfg: dlepConfig(in.entries[at].DLEP, l.Name), link: l.Name}
			}
		}
	}
	for index, m := range ms.byIndex {
		if w := wanted[index]; w != nil && w.cfg == m.cfg && w.link == m.link {
			wanted[index] = m
			continue
		}
		m.stop()
		ms.stations.forgetSource(index, dlepSource)
	}
	for _, m := range wanted {
		if m.Client == nil {
			ms.start(m)
		}
	}
	ms.byIndex = wanted
}

func (ms *modems) start(m *modem) {
	ctx, stop := context.WithCancel(context.Background())
	m.Client, m.stop = dlep.NewClient(m.cfg, func() { signal(ms.wake) }), stop
	ms.running.Go(func() { m.Run(ctx) })
}

// deliver passes on what the modems have reported.
func (ms *modems) deliver() {
	for index, m := range ms.byIndex {
		for _, d := range m.Changes() {
			if d.Reach == dlep.Unknown {
				ms.stations.forget(index, d.MAC)
			} else {
				ms.stations.report(index, d.MAC, stationOf(d))
			}
		}
		ms.logSession(m)
	}
}

const dlepSource = "dlep"

// stationOf takes the link's quality for the share of frames that arrive, since DLEP has no measure of loss.
func stationOf(d dlep.Destination) station {
	if d.Reach == dlep.Down {
		return station{reading: overlay.Measurement{Source: dlepSource, Gone: true}, addrs: d.Addrs, held: true}
	}
	return station{addrs: d.Addrs, reading: overlay.Measurement{
		Source: dlepSource, BitRate: new(cmp.Or(d.RateTransmit, d.MaxRateTransmit)), Latency: new(d.Latency),
		Delivery: new(float64(cmp.Or(d.QualityTransmit, d.QualityReceive)) / 100),
	}}
}

func (ms *modems) logSession(m *modem) {
	s := m.Snapshot(false)
	switch {
	case s.Established && !m.established:
		ms.log.Info("DLEP session established", zap.String("interface", m.link), zap.Stringer("address", s.Addr), zap.String("modem", s.Modem))
		m.failure = ""
	case s.Err != nil && m.failure == "":
		m.failure = s.Err.Error()
		logProblem(ms.log, m.problem(s.Err))
	}
	m.established = s.Established
}

func (m *modem) problem(err error) Problem {
	return standing(CauseDLEP, "", m.link, "there is no DLEP session, so routing rests on Hellos alone: %v", err)
}

func (r *Router) dlepProblems() (problems []Problem) {
	for _, in := range r.instances {
		if r.host == nil && slices.ContainsFunc(in.entries, func(e entry) bool { return e.DLEP.On() }) {
			problems = append(problems, standing(CauseDLEP, in.name, "", "dlep has no effect, since it needs the built-in Transport"))
		}
	}
	for _, index := range slices.Sorted(maps.Keys(r.modems.byIndex)) {
		m := r.modems.byIndex[index]
		if s := m.Snapshot(false); s.Err != nil {
			problems = append(problems, m.problem(s.Err))
		}
	}
	return problems
}

// Modems returns the DLEP sessions.
func (r *Router) Modems() []Modem {
	r.mu.Lock()
	defer r.mu.Unlock()
	all := []Modem{}
	for _, index := range slices.Sorted(maps.Keys(r.modems.byIndex)) {
		m := r.modems.byIndex[index]
		s := m.Snapshot(true)
		modem := Modem{
			Interface: m.link, Established: s.Established, InState: seconds(time.Since(s.Since)), Addr: s.Addr,
			PeerType: s.Modem, Heartbeat: seconds(s.Heartbeat), Destinations: []ModemDestination{},
		}
		if s.Err != nil {
			modem.Error = s.Err.Error()
		}
		for _, d := range s.Destinations {
			modem.Destinations = append(modem.Destinations, ModemDestination{
				MAC: d.MAC.String(), Up: d.Reach == dlep.Up, Addrs: r.stations.neighborsOf(index, d.MAC),
				TransmitRate: cmp.Or(d.RateTransmit, d.MaxRateTransmit), ReceiveRate: cmp.Or(d.RateReceive, d.MaxRateReceive),
				Latency: ospf.Seconds(d.Latency.Seconds()), Quality: cmp.Or(d.QualityTransmit, d.QualityReceive),
			})
		}
		all = append(all, modem)
	}
	return all
}
