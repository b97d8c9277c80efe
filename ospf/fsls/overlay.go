package fsls

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const never = time.Duration(math.MaxInt64)

// fisheye is the overlay of an area. It answers each hook first, and passes on what is within its radius.
type fisheye struct {
	area  overlay.Area
	spec  Spec
	inner overlay.Overlay
	hooks overlay.AreaHooks // the inner overlay's
	links []*link

	schedule schedule
	frontier frontier
	memory   memory

	innerWake time.Duration
	asked     time.Duration // the wake-up that the engine holds
	fresh     bool          // the router-LSA being flooded is the first that we hold of its router
	old, next packet.RouterLSA
}

// New implements [overlay.Spec].
func (s Spec) New(area overlay.Area) overlay.Overlay {
	o := &fisheye{area: area, spec: s.withDefaults(), innerWake: never, asked: never}
	o.schedule = newSchedule(area, o.spec)
	o.frontier = frontier{kept: map[packet.Key]keptUpdate{}, due: never}
	o.memory = newMemory(area, o.spec)
	o.inner = s.inner().New(innerArea{area, o})
	return o
}

// innerArea shares the area's one wake-up with the inner overlay.
type innerArea struct {
	overlay.Area
	outer *fisheye
}

func (a innerArea) WakeAt(t time.Duration) {
	a.outer.innerWake = t
	a.outer.arm()
}

func (o *fisheye) arm() {
	if t := min(o.innerWake, o.schedule.wake, o.frontier.due, o.memory.sweepAt); t < o.asked {
		o.asked = t
		o.area.WakeAt(t)
	}
}

func (o *fisheye) Hooks() overlay.AreaHooks {
	o.hooks = o.inner.Hooks()
	hooks := o.hooks
	hooks.Wake, hooks.Install, hooks.Graph, hooks.Report = o, o, o, o
	if o.spec.Scope != None {
		hooks.Scope = o
	}
	return hooks
}

func (o *fisheye) Attach(l overlay.Link, spec overlay.Spec) (overlay.LinkHooks, error) {
	s, ok := spec.(Spec)
	if !ok {
		return overlay.LinkHooks{}, fmt.Errorf("overlay %q cannot share an area with %q", spec, o.spec)
	}
	if err := s.Validate(); err != nil {
		return overlay.LinkHooks{}, err
	}
	if err := o.spec.agreesWith(s.withDefaults()); err != nil {
		return overlay.LinkHooks{}, err
	}
	hooks, err := o.inner.Attach(l, s.inner())
	if err != nil {
		return hooks, err
	}
	wrapped := &link{Link: l, outer: o, inner: hooks}
	o.links = append(o.links, wrapped)
	hooks.Relay, hooks.Owes, hooks.Exchange = wrapped, wrapped, wrapped
	return hooks, nil
}

func (o *fisheye) Detach(l overlay.Link) {
	o.links = slices.DeleteFunc(o.links, func(w *link) bool { return w.Link == l })
	o.inner.Detach(l)
}

func (o *fisheye) Wake() {
	now := o.area.Now()
	o.asked = never
	if now >= o.schedule.wake {
		o.schedule.tick()
	}
	if now >= o.frontier.due {
		o.advanceFrontier()
	}
	if now >= o.memory.sweepAt {
		o.memory.sweep()
	}
	if now >= o.innerWake {
		o.innerWake = never
		if o.hooks.Wake != nil {
			o.hooks.Wake.Wake()
		}
	}
	o.arm()
}

func (o *fisheye) Release(last, next *packet.RouterLSA) (uint8, bool) {
	defer o.arm()
	m, send := o.schedule.decide(last, next)
	if send && o.schedule.held && o.hooks.Scope != nil {
		_, send = o.hooks.Scope.Release(last, next)
	}
	return uint8(m), send
}

func (o *fisheye) Installed(f *overlay.Flood, old packet.LSA) {
	if v := o.area.Version(); f.Type == packet.KindRouter.Type(v) {
		m := markOf(v, f.LSAHeader, f.LSA)
		delete(o.frontier.kept, f.Key)
		if old != nil {
			o.schedule.load.add(o.area.Now())
		}
		if m != global || o.schedule.limits() {
			o.memory.noteLimited()
		}
		if o.fresh = old == nil; f.Adv != o.area.RouterID() {
			o.remember(f, old)
		} else if f.From == nil && o.spec.Scope != None {
			o.schedule.sent(m)
		}
		o.arm()
	}
	if o.hooks.Install != nil {
		o.hooks.Install.Installed(f, old)
	}
}

// remember notes the links that a far router's new instance changes.
func (o *fisheye) remember(f *overlay.Flood, old packet.LSA) {
	if !o.memory.active() {
		return
	}
	if f.Age >= packet.MaxAge {
		o.memory.forget(f.Adv)
		return
	}
	v := o.area.Version()
	if r, ok := o.area.Reach(f.Adv); ok && r.Hops <= nearHops {
		return
	}
	if old != nil && o.old.Decode(v, old) == nil && o.next.Decode(v, f.LSA) == nil {
		o.memory.note(f.Adv, o.old.Links, o.next.Links)
	}
}

func (o *fisheye) EditGraph(g overlay.Graph) {
	o.memory.edit(g)
	if o.hooks.Graph != nil {
		o.hooks.Graph.EditGraph(g)
	}
}

func (o *fisheye) Report() overlay.Report {
	var r overlay.Report
	if o.hooks.Report != nil {
		r = o.hooks.Report.Report()
	}
	r.Facts = append(slices.Clip(r.Facts), o.schedule.facts()...)
	return r
}
