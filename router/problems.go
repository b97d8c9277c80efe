package router

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// The causes of problems outside the engine.
const (
	CauseTransport      ospf.Cause = "transport"      // packets cannot be sent or received
	CauseInterface      ospf.Cause = "interface"      // a configured interface is missing or down
	CauseFIB            ospf.Cause = "fib"            // routes cannot be installed
	CauseHost           ospf.Cause = "host"           // a setting of the host stops traffic
	CauseState          ospf.Cause = "state"          // the state file cannot be read or written
	CauseRedistribution ospf.Cause = "redistribution" // a route cannot be announced
)

const (
	logRepeat   = time.Minute
	maxTroubles = 1000
)

// Problem is a fault that an operator may need to mend.
type Problem struct {
	Instance string `json:"instance,omitempty"` // empty if it concerns the whole router
	ospf.Problem
}

// Problems returns the faults that have been seen, and those of the host's links and settings as they are now.
func (r *Router) Problems() []Problem {
	problems := collect(r, (*ospf.Engine).Problems, func(in *instance, p ospf.Problem) Problem { return Problem{in.name, p} })
	var uses []linux.Use
	r.mu.Lock()
	problems = append(problems, r.idleEntries()...)
	if !r.closed {
		problems = slices.Concat(problems, r.vrfProblems(), r.addressClashes(), r.uplinkProblems(), r.missingSources(r.cfg.Kernel.Source))
	}
	problems = slices.Concat(problems, r.bfdProblems(), r.dlepProblems(), r.restartProblems())
	if r.host != nil {
		uses = r.host.uses
	}
	queue, _ := r.rib.fib.(*fibQueue)
	r.mu.Unlock()
	if queue != nil {
		if err := queue.fault(); err != nil {
			problems = append(problems, standing(CauseFIB, "", "", "%v", err))
		}
	}
	if uses != nil {
		problems = append(problems, hostProblems(uses)...)
	}
	return append(problems, r.troubles.list()...)
}

// standing makes a problem that holds at this moment.
func standing(cause ospf.Cause, instance, iface, format string, args ...any) Problem {
	return Problem{instance, ospf.Problem{Cause: cause, Interface: iface, Message: fmt.Sprintf(format, args...), Count: 1}}
}

// idleEntries finds the configured interfaces that select no link that is up.
func (r *Router) idleEntries() (problems []Problem) {
	for _, in := range r.instances {
		for _, e := range in.entries {
			what := e.Name
			if len(e.Match) > 0 {
				what = fmt.Sprintf("%s with an address in %s", cmp.Or(e.Name, "interface"), e.Match)
			}
			switch i := slices.IndexFunc(r.links, e.fits); {
			case i < 0:
				problems = append(problems, standing(CauseInterface, in.name, e.Name,
					"the host has no %s: OSPF starts there once it appears; compare with 'ip address'", what))
			case !slices.ContainsFunc(r.links, func(l Link) bool { return in.sees(l) && e.fits(l) }):
				problems = append(problems, standing(CauseInterface, in.name, r.links[i].Name,
					"%s is in VRF %s, and the instance in %s: set the instance's vrf, or move the interface",
					r.links[i].Name, cmp.Or(r.links[i].VRF, "default"), cmp.Or(in.vrf, "default")))
			case !slices.ContainsFunc(r.links, func(l Link) bool { return l.Up && in.sees(l) && e.fits(l) }):
				problems = append(problems, standing(CauseInterface, in.name, r.links[i].Name,
					"%s is down or has no carrier: check its cable or radio, or run 'ip link set %[1]s up'", r.links[i].Name))
			}
		}
	}
	return problems
}

// troubles counts failures, and logs each kind at most once a minute. It has its own lock.
type troubles struct {
	log  *zap.Logger
	mu   sync.Mutex
	seen map[troubleKey]*trouble
}

type troubleKey struct {
	cause ospf.Cause
	iface string
}

type trouble struct {
	err          error
	count        uint64
	last, logged time.Time
}

func (ts *troubles) note(cause ospf.Cause, iface string, err error) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	key := troubleKey{cause, iface}
	if ts.seen[key] == nil {
		if ts.seen == nil || len(ts.seen) >= maxTroubles {
			ts.seen = map[troubleKey]*trouble{}
		}
		ts.seen[key] = new(trouble)
	}
	t := ts.seen[key]
	t.err, t.count, t.last = err, t.count+1, time.Now()
	if t.count == 1 || t.last.Sub(t.logged) >= logRepeat {
		t.logged = t.last
		logProblem(ts.log, t.problem(key))
	}
}

func (t *trouble) problem(key troubleKey) Problem {
	return Problem{Problem: ospf.Problem{
		Cause: key.cause, Interface: key.iface, Message: t.err.Error(), Count: t.count, Ago: ospf.Seconds(time.Since(t.last).Seconds()),
	}}
}

func (ts *troubles) list() (problems []Problem) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	for key, t := range ts.seen {
		problems = append(problems, t.problem(key))
	}
	sort.Slice(problems, func(i, j int) bool {
		a, b := &problems[i], &problems[j]
		return cmp.Or(cmp.Compare(a.Cause, b.Cause), cmp.Compare(a.Interface, b.Interface)) < 0
	})
	return problems
}

func logProblem(log *zap.Logger, p Problem) {
	fields := []zap.Field{zap.String("cause", string(p.Cause))}
	if p.Instance != "" {
		fields = append(fields, zap.String("instance", p.Instance))
	}
	if p.Interface != "" {
		fields = append(fields, zap.String("interface", p.Interface))
	}
	if p.Router != 0 {
		fields = append(fields, zap.Stringer("neighbor", p.Router))
	}
	if p.Addr.IsValid() {
		fields = append(fields, zap.Stringer("address", p.Addr))
	}
	if p.Count > 1 {
		fields = append(fields, zap.Uint64("count", p.Count))
	}
	log.Warn(p.Message, fields...)
}
