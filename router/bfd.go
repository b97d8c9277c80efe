package router

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"sort"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linkwatch/bfd"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// The causes of problems with BFD.
const (
	CauseBFD        ospf.Cause = "bfd"         // a session cannot run
	CauseBFDFailure ospf.Cause = "bfd-failure" // a session has found its neighbor unreachable
)

// BFDSession is a BFD session with a neighbor. Instances that know the neighbor by one address share it.
type BFDSession struct {
	Instances []string        `json:"instances"`
	RouterID  packet.RouterID `json:"neighbor-router-id"`
	Interface string          `json:"interface"`
	Addr      netip.Addr      `json:"address"`
	// State and RemoteState are "admin-down", "down", "init" or "up".
	State       string       `json:"state"`
	RemoteState string       `json:"remote-state"`
	Diagnostic  string       `json:"diagnostic,omitempty"` // why the session last went down, until it is up again
	InState     ospf.Seconds `json:"seconds-in-state"`
	TxInterval  ospf.Seconds `json:"tx-interval"`
	// DetectionTime is the silence that fails the session. It is 0 while nothing is heard.
	DetectionTime ospf.Seconds `json:"detection-time"`
	Sent          uint64       `json:"sent"`
	Received      uint64       `json:"received"`
	// Error tells why packets cannot be sent, or why the neighbor's are discarded.
	Error string `json:"error,omitempty"`
}

// bfdClient keeps a session for each neighbor on an interface with BFD, and tells the engines of failures.
type bfdClient struct {
	log      *zap.Logger
	troubles *troubles
	monitor  *bfd.Monitor
	users    map[bfd.Key]*bfdUsers
	stale    bool // neighbors or settings have changed
	// resumed are the sessions from before a graceful restart, whose neighbors may not have been heard yet.
	resumed []bfd.Paused
}

// bfdUsers are the instances that a session serves.
type bfdUsers struct {
	instances instances
	neighbor  packet.RouterID
	link      string
}

func (c *bfdClient) init(r *Router) {
	c.log, c.troubles = r.log, &r.troubles
	c.monitor = bfd.NewMonitor(func() { signal(r.wake) })
}

// bfdTimers fills in the defaults. We accept packets faster than we send them because BIRD's multiplier is 5.
func bfdTimers(b *config.BFD) bfd.Timers {
	return bfd.Timers{
		DesiredMinTx:  cmp.Or(b.Transmit, b.Interval, 300*time.Millisecond),
		RequiredMinRx: cmp.Or(b.Receive, b.Interval, 200*time.Millisecond),
		DetectMult:    cmp.Or(b.Multiplier, 3),
	}
}

func (s *settings) usesBFD() bool {
	return slices.ContainsFunc(s.entries, func(e entry) bool { return e.BFD.On() })
}

// follow brings the sessions in line with the neighbors. A session begins at 2-Way and lasts until its neighbor is
// Down, since FRR and BIRD take even an orderly end for a failure.
func (c *bfdClient) follow(all instances, links []Link) {
	if !c.stale {
		return
	}
	peers, users := map[bfd.Key]bfd.Peer{}, map[bfd.Key]*bfdUsers{}
	for _, in := range all {
		if !in.usesBFD() {
			continue
		}
		interfaces := in.engine.Interfaces()
		for _, n := range in.engine.Neighbors() {
			p, ok := in.bfdPeer(n, interfaces, links)
			if !ok || n.State < overlay.TwoWay && c.users[p.Key] == nil {
				continue
			}
			if other, shared := peers[p.Key]; shared {
				p.Timers = quickest(p.Timers, other.Timers)
			} else {
				users[p.Key] = &bfdUsers{neighbor: n.RouterID, link: n.Interface}
			}
			peers[p.Key], users[p.Key].instances = p, append(users[p.Key].instances, in)
		}
	}
	for _, p := range c.resumed {
		if users[p.Key] == nil {
			peers[p.Key] = p.Peer
		}
	}
	c.users, c.stale = users, false
	c.monitor.Set(peers)
}

// pause has the neighbors of these instances bear a silence, and returns their sessions for the next process.
func (c *bfdClient) pause(of instances, silence time.Duration) []bfd.Paused {
	return c.monitor.Pause(silence, func(key bfd.Key) bool {
		u := c.users[key]
		return u == nil || slices.ContainsFunc(u.instances, func(in *instance) bool { return slices.Contains(of, in) })
	})
}

func quickest(a, b bfd.Timers) bfd.Timers {
	return bfd.Timers{
		DesiredMinTx: min(a.DesiredMinTx, b.DesiredMinTx), RequiredMinRx: min(a.RequiredMinRx, b.RequiredMinRx),
		DetectMult: min(a.DetectMult, b.DetectMult),
	}
}

// bfdPeer describes the session that the settings ask for with a neighbor, if they do. A virtual link has none.
func (s *settings) bfdPeer(n ospf.NeighborStatus, interfaces []ospf.InterfaceStatus, links []Link) (bfd.Peer, bool) {
	at := slices.IndexFunc(links, func(l Link) bool { return l.Name == n.Interface })
	on := slices.IndexFunc(interfaces, func(i ospf.InterfaceStatus) bool { return i.Name == n.Interface && i.Area == n.Area })
	if at < 0 || on < 0 || n.State < overlay.Init {
		return bfd.Peer{}, false
	}
	link, i := links[at], interfaces[on]
	p := bfd.Peer{Key: bfd.Key{Interface: link.Index, Addr: n.Addr}, Source: i.Addr, PointToPoint: i.Network == ospf.PointToPoint}
	// On OSPFv2 each subnet of a link is an interface, with its own address and perhaps its own entry.
	subnet := slices.IndexFunc(link.Addrs, func(a ospf.Address) bool { return a.Prefix.Contains(n.Addr) })
	if s.version == packet.V2 && i.Network != ospf.MANET && subnet >= 0 {
		p.Source, link.Addrs = link.Addrs[subnet].Prefix.Addr(), link.Addrs[subnet:subnet+1]
	}
	e := slices.IndexFunc(s.entries, func(e entry) bool { return e.fits(link) })
	if e < 0 || !s.entries[e].BFD.On() {
		return bfd.Peer{}, false
	}
	p.Timers = bfdTimers(s.entries[e].BFD)
	return p, true
}

// deliver takes down the neighbors whose sessions have failed.
func (c *bfdClient) deliver(now time.Duration) {
	for _, change := range c.monitor.Changes() {
		u := c.users[change.Key]
		if u == nil {
			continue
		}
		c.log.Info("BFD session changed", zap.String("interface", u.link), zap.Stringer("neighbor", u.neighbor),
			zap.Stringer("address", change.Addr), zap.Stringer("state", change.State), zap.Stringer("diagnostic", change.Diagnostic))
		// BFD that shares the fate of a restarting daemon says nothing about its forwarding (RFC 5880 §4.1, the C bit).
		if !change.Failed || !change.Independent && u.restarting() {
			continue
		}
		c.troubles.note(CauseBFDFailure, u.link, fmt.Errorf("BFD lost neighbor %s at %s (%s): if the link was sound, "+
			"raise bfd.min-interval or bfd.local-multiplier at both ends", u.neighbor, change.Addr, change.Diagnostic))
		for _, in := range u.instances {
			_ = in.engine.Measure(now, change.Interface, overlay.Measurement{Neighbor: u.neighbor, Gone: true}) // the link may be gone
		}
	}
}

func (u *bfdUsers) restarting() bool {
	return slices.ContainsFunc(u.instances, func(in *instance) bool {
		return slices.ContainsFunc(in.engine.Neighbors(), func(n ospf.NeighborStatus) bool {
			return n.Restarting && n.RouterID == u.neighbor && n.Interface == u.link
		})
	})
}

// BFDSessions returns the BFD sessions, by interface and address.
func (r *Router) BFDSessions() []BFDSession {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.bfd.sessions()
}

func (c *bfdClient) sessions() []BFDSession {
	all := []BFDSession{}
	for _, s := range c.monitor.Sessions() {
		u := c.users[s.Key]
		if u == nil {
			continue
		}
		session := BFDSession{
			RouterID: u.neighbor, Interface: u.link, Addr: s.Addr, State: s.State.String(), RemoteState: s.RemoteState.String(),
			InState: seconds(s.InState), TxInterval: seconds(s.TxInterval), DetectionTime: seconds(s.DetectionTime),
			Sent: s.Sent, Received: s.Received,
		}
		for _, in := range u.instances {
			session.Instances = append(session.Instances, in.name)
		}
		if s.Diagnostic != bfd.NoDiagnostic {
			session.Diagnostic = s.Diagnostic.String()
		}
		if s.Err != nil {
			session.Error = s.Err.Error()
		}
		all = append(all, session)
	}
	sort.Slice(all, func(i, j int) bool {
		a, b := &all[i], &all[j]
		return cmp.Or(cmp.Compare(a.Interface, b.Interface), a.Addr.Compare(b.Addr)) < 0
	})
	return all
}

func seconds(d time.Duration) ospf.Seconds { return ospf.Seconds(d.Round(time.Millisecond).Seconds()) }

func (r *Router) bfdProblems() (problems []Problem) {
	for _, in := range r.instances {
		if r.host == nil && in.usesBFD() {
			problems = append(problems, standing(CauseBFD, in.name, "", "bfd has no effect, since it needs the built-in Transport"))
		}
	}
	for _, s := range r.bfd.sessions() {
		if s.Error != "" {
			p := standing(CauseBFD, "", s.Interface, "BFD with %s does not work, so only Hellos watch the link: %s", s.Addr, s.Error)
			p.Router, p.Addr = s.RouterID, s.Addr
			problems = append(problems, p)
		}
	}
	return problems
}
