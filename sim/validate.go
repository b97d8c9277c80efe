package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf"
)

// Limits on size. Memory grows with the square of the number of routers.
const (
	maxRouters  = 2000
	maxWires    = 20_000
	maxEvents   = 100_000
	maxFlows    = 10_000
	maxDuration = 30 * 24 * time.Hour
	maxMeters   = 1e7
)

// Validate says what is wrong with a scenario, if anything. It names fields as `gospf sim` does.
func (s Scenario) Validate() error {
	s = s.resolved()
	if err := cmp.Or(s.checkTimes(), s.checkNodes(), s.Radio.check(), s.Flows.check(), s.checkWires(), s.checkEvents(),
		s.checkMap(), oneOf("protocol", s.Protocol, V2, V3IPv4, V3IPv6, DualStack)); err != nil {
		return err
	}
	_, err := ospf.New(0, s.config(s.protocols()[0], 0, nil))
	return err
}

// resolved fills in the fields that follow from others.
func (s Scenario) resolved() Scenario {
	if s.Movement != nil {
		s.Nodes = s.Movement.Nodes()
	}
	if s.Map != nil {
		s.Nodes, s.WiredNodes, s.Mobility = s.Map.radios, s.Map.wired, Grid
		s.Wires = slices.Concat(s.Map.wires, s.Wires)
	}
	if s.Radio.Tries = cmp.Or(s.Radio.Tries, unicastTries); s.Radio.Fading {
		s.Radio.Rate = cmp.Or(s.Radio.Rate, 6000)
	}
	if s.Gateways > 0 && s.WiredNodes == 0 {
		s.WiredNodes = 1
	}
	return s
}

func (s *Scenario) routers() int { return s.Nodes + s.WiredNodes }

func (s *Scenario) checkTimes() error {
	if err := cmp.Or(
		within("duration", s.Duration, time.Second, maxDuration),
		within("warmup", s.Warmup, 0, maxDuration),
		within("settle", s.Settle, 0, maxDuration),
		within("step", s.Step, 10*time.Millisecond, time.Minute),
	); err != nil {
		return err
	}
	if least := s.Warmup + s.Step; s.Duration < least {
		return fmt.Errorf("duration %v leaves too little to measure after a warmup of %v: make it %v or more, or shorten the warmup",
			s.Duration, s.Warmup, least)
	}
	return nil
}

func (s *Scenario) checkNodes() error {
	if err := cmp.Or(
		within("nodes", s.Nodes, 1, maxRouters),
		within("wired-nodes", s.WiredNodes, 0, maxRouters),
		within("the number of routers", s.routers(), 2, maxRouters),
		within("gateways", s.Gateways, 0, s.Nodes),
	); err != nil || s.Movement != nil {
		return err
	}
	return cmp.Or(
		within("the area's width", s.Width, 1, maxMeters),
		within("the area's height", s.Height, 1, maxMeters),
		oneOf("mobility", s.Mobility, Waypoint, Walk, Grouped, Static, Grid),
		within("speed", s.Speed, 0, 10_000),
		within("min-speed", s.MinSpeed, 0, cmp.Or(s.Speed, 10_000)),
		within("pause", s.Pause, 0, maxDuration),
		within("groups", s.Groups, 1, maxRouters),
	)
}

func (s *Scenario) checkMap() error {
	if s.Map != nil && (s.Movement != nil || s.Radio.Fading) {
		return errors.New("a map gives each link its quality, so it goes with neither movement nor fading")
	}
	return nil
}

func (r Radio) check() error {
	var rate error
	if r.Rate != 0 {
		rate = cmp.Or(within("rate (kbit/s)", r.Rate, 1, 1e7), within("queue", r.Queue, 1, 10_000))
	}
	if r.Fading && (r.RangeSpread != 0 || r.EdgeLoss != 0) {
		return errors.New("fading has its own one-way links and loss at the edge: leave out range-spread and edge-loss")
	}
	if r.LossBytes != 0 && (r.Fading || r.Rate != 0) {
		return errors.New("loss-bytes is for the channel without a rate limit: leave out rate and fading")
	}
	return cmp.Or(rate,
		within("loss-bytes", r.LossBytes, 0, 65535),
		within("tries", r.Tries, 1, 15),
		within("range", r.Range, 1, maxMeters),
		within("range-spread (a share, not a percentage)", r.RangeSpread, 0, 0.99),
		within("loss (a share, not a percentage)", r.Loss, 0, 1),
		within("edge-loss (a share, not a percentage)", r.EdgeLoss, 0, 1),
	)
}

func (f Flows) check() error {
	if f.Count == 0 {
		return nil
	}
	return cmp.Or(
		within("flows", f.Count, 0, maxFlows),
		within("flow-rate", f.Rate, 0.001, 1000),
		within("flow-bytes", f.Bytes, 1, 1452),
	)
}

func (s *Scenario) checkWires() error {
	for i, w := range s.Wires {
		if err := cmp.Or(within("its first end", w.A, 1, s.routers()), within("its second end", w.B, 1, s.routers())); err != nil {
			return fmt.Errorf("wire %d: %w", i+1, err)
		}
		if w.A == w.B {
			return fmt.Errorf("wire %d has router %d at both ends", i+1, w.A)
		}
	}
	return within("the number of wires", len(s.Wires), 0, maxWires)
}

func (s *Scenario) checkEvents() error {
	for i, e := range s.Events {
		err := cmp.Or(
			oneOf("kind", e.Kind, Crash, Partition, ClockJump, Calm),
			within("at", e.At, 0, s.Duration),
			within("for", e.For, time.Millisecond, maxDuration),
		)
		switch {
		case e.Kind == Crash || e.Kind == ClockJump:
			err = cmp.Or(err, within("router", e.Router, 1, s.routers()))
		case err == nil && e.Router != 0:
			err = fmt.Errorf("a %s befalls the whole network: leave out the router", e.Kind)
		}
		if err != nil {
			return fmt.Errorf("event %d: %w", i+1, err)
		}
	}
	return within("the number of events", len(s.Events), 0, maxEvents)
}

// within also refuses NaN.
func within[T int | float64 | time.Duration](name string, v, least, most T) error {
	if v >= least && v <= most {
		return nil
	}
	return fmt.Errorf("%s is %v, but must be from %v to %v", name, v, least, most)
}

func oneOf[T ~string](name string, v T, allowed ...T) error {
	if slices.Contains(allowed, v) {
		return nil
	}
	return fmt.Errorf("%s is %q, but must be one of %v", name, v, allowed)
}
