package autotune

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// wrapped is an inner overlay that notes what reaches it.
type wrapped struct {
	calls   []string
	refusal error
	holds   bool
}

func (w *wrapped) New(overlay.Area) overlay.Overlay { return w }
func (*wrapped) String() string                     { return "inner" }
func (*wrapped) Defaults() overlay.Defaults {
	return overlay.Defaults{Cost: 7, MinLSInterval: time.Hour}
}
func (w *wrapped) Hooks() overlay.AreaHooks { return overlay.AreaHooks{Scope: w, Report: w} }
func (w *wrapped) Detach(overlay.Link)      { w.calls = append(w.calls, "detach") }
func (*wrapped) Report() overlay.Report {
	return overlay.Report{Facts: []overlay.Fact{{Name: "inner", Value: "fact"}}}
}
func (w *wrapped) Release(_, _ *packet.RouterLSA) (uint8, bool) { return 3, !w.holds }
func (w *wrapped) WriteHello(*overlay.OutgoingHello)            { w.calls = append(w.calls, "write") }
func (w *wrapped) ReadHello(overlay.Neighbor, *overlay.IncomingHello) {
	w.calls = append(w.calls, "read")
}
func (w *wrapped) NeighborChanged(overlay.Neighbor, overlay.State) {
	w.calls = append(w.calls, "change")
}
func (w *wrapped) Attach(overlay.Link, overlay.Spec) (overlay.LinkHooks, error) {
	return overlay.LinkHooks{WriteHello: w, ReadHello: w, Neighbors: w}, w.refusal
}

func attach(s Spec) (*host.Area, *host.Link, overlay.Overlay) {
	area := host.NewArea(packet.V3)
	l, o := area.AddLink(), s.New(area)
	l.Hooks, _ = o.Attach(l, s)
	area.Hooks = o.Hooks()
	return area, l, o
}

func TestTheInnerOverlayGetsEveryCall(t *testing.T) {
	inner := new(wrapped)
	s := Spec{Inner: inner}
	area, l, o := attach(s)
	l.Hello()
	h := l.Hear(1, overlay.IncomingHello{TLVs: []packet.TLV{deadTLV(1234 * time.Millisecond)}, Refuse: errors.New("other intervals")})
	host.Want(t, "a tuned neighbor", fmt.Sprint(h.Dead, h.Refuse), "1.24s <nil>")
	host.Want(t, "the report", fmt.Sprint(area.Hooks.Report.Report().Facts), "[{inner fact} {tuned interval of radio1 2s, between 1s and 4s}]")
	o.Detach(l)
	host.Want(t, "calls", fmt.Sprint(inner.calls, area.Hooks.Report.Report().Facts), "[write read change detach] [{inner fact}]")
	host.Want(t, "the spec", fmt.Sprint(s, s.Defaults()), "inner, timers aiamd {7 0s}")

	inner.refusal = errors.New("refused")
	for want, other := range map[string]overlay.Spec{"has fixed timers": inner, "min-hello-interval": Spec{Inner: inner, Min: 1}, "refused": s} {
		_, err := o.Attach(l, other)
		host.Want(t, want, strings.Contains(fmt.Sprint(err), want), true)
	}
}

func TestOneUpdateGoesOutInEachInterval(t *testing.T) {
	inner := new(wrapped)
	area, l, _ := attach(Spec{Inner: inner})
	release := func() string { return fmt.Sprint(area.Hooks.Scope.Release(nil, nil)) }
	hello := func(after time.Duration) overlay.Change { area.Pass(after); l.Hello(); return area.Changes() }
	hello(0)
	inner.holds = true
	host.Want(t, "the inner overlay holds it", release(), "3 false")
	inner.holds = false
	host.Want(t, "the first", release(), "3 true")
	host.Want(t, "with nothing waiting", hello(2*time.Second), 0)
	host.Want(t, "one, and a second", release()+" "+release(), "3 true 0 false")
	host.Want(t, "a Hello that is brought far forward", hello(time.Second-1), 0)
	host.Want(t, "the next interval", hello(time.Second), overlay.ChangedLinks)
	host.Want(t, "asked for once", hello(4*time.Second), 0)
}

func TestAPeriodCountsLinksAndRoutes(t *testing.T) {
	area, l, _ := attach(Spec{Inner: new(wrapped), Max: time.Minute})
	area.Advertise(9) // out of reach
	for _, c := range []struct {
		name string
		do   func()
		want float64 // seconds
	}{
		{"the first Hello", func() { area.Reached = map[packet.RouterID]overlay.Reach{1: {}, 2: {}, 3: {}} }, 2},
		{"no link changes, and four routes do", func() {
			l.Move(overlay.Init, 1)
			area.Reached = map[packet.RouterID]overlay.Reach{1: {}, 2: {Hops: 2}, 4: {}, 6: {}}
		}, 2 + 1/(4*2.0)},
		{"two links come", func() { l.Move(overlay.Full, 1, 2) }, 2.125 / 2},
		{"three change, with four routes", func() { l.Move(overlay.Down, 1, 2); l.Move(overlay.TwoWay, 3) }, 1},
		{"one changes", func() { l.Move(overlay.Init, 3) }, 1 + 3.0},
	} {
		c.do()
		h := l.Hello()
		area.Pass(2 * time.Second)
		dead, _ := private.Find(h.TLVs, 16)
		host.Want(t, c.name, [2]float64{h.Interval.Seconds(), h.Dead.Seconds()}, [2]float64{c.want, 3 * c.want})
		host.Want(t, c.name+": the TLV", binary.BigEndian.Uint16(dead), uint16(math.Ceil(300*c.want)))
		host.Want(t, c.name+": jitter", h.Next < h.Interval && h.Next > min(h.Interval, time.Second)*3/4, true)
	}
	for dead, want := range map[time.Duration]string{655350 * time.Millisecond: "ffff", 655351 * time.Millisecond: "0000", time.Hour: "0000"} {
		host.Want(t, dead.String(), fmt.Sprintf("%x", deadTLV(dead).Value[6:]), want)
	}
}

func TestBoundsMayLieAtTheirLimits(t *testing.T) {
	for s, ok := range map[Spec]bool{
		{}: true, {Min: shortest, Max: shortest}: true, {Min: longest, Max: longest}: true, {Max: shortest}: true,
		{Min: shortest - 1}: false, {Min: longest + 1}: false, {Max: shortest - 1}: false, {Max: longest + 1}: false, {Min: time.Second, Max: time.Second - 1}: false,
	} {
		host.Want(t, fmt.Sprint(s.Min, s.Max), s.Validate() == nil, ok)
	}
}
