package frrimport

import (
	"cmp"
	"errors"
)

// bfdUse is an interface's "bfd" line.
type bfdUse struct {
	bfdProfile // the timers that FRR before 8 had on the line itself
	profile    string
	line       *line
}

// bfdProfile is a "profile" of the "bfd" block. Intervals are in milliseconds, and zero means FRR's default.
type bfdProfile struct {
	multiplier, receive, transmit int64
	shutdown                      bool
	lacking                       []*line // settings that gospf does not have
}

var bfdCommands = []paramCommand{
	{"bfd", func(p *params, _ args, l *line) { p.useBFD(l) }},
	{"bfd profile WORD", func(p *params, a args, l *line) { p.useBFD(l).profile = a[0] }},
	{"bfd 2..255 50..60000 50..60000", func(p *params, a args, l *line) {
		p.useBFD(l).bfdProfile = bfdProfile{multiplier: a.number(0), receive: a.number(1), transmit: a.number(2)}
	}},
}

func (p *params) useBFD(l *line) *bfdUse {
	p.bfd.line = l
	return &p.bfd
}

// enterBFD opens bfdd's block, of which only the profiles concern OSPF.
func (r *router) enterBFD(args) error {
	p := new(bfdProfile) // outside a profile, lines go to one that nothing uses
	leave := func(args) error { p = new(bfdProfile); return nil }
	r.block = block{kind: foreignBlock, commands: []command{
		{"profile WORD", func(a args) error { p = r.bfdProfiles.at(a[0]); return nil }},
		{"peer WORD ...", leave},
		{"exit", leave},
		{"detect-multiplier 1..255", func(a args) error { p.multiplier = a.number(0); return nil }},
		{"receive-interval 10..60000", func(a args) error { p.receive = a.number(0); return nil }},
		{"transmit-interval 10..60000", func(a args) error { p.transmit = a.number(0); return nil }},
		{"no? shutdown", func(a args) error { p.shutdown = a[0] == ""; return nil }},
		{"no echo-mode|passive-mode", accept},
	}}
	r.block.other = func() { p.lacking = append(p.lacking, r.line) }
	return nil
}

// bfd returns the value for an interface's BFD, or "".
func (r *router) bfd(use bfdUse) string {
	const frrInterval, frrMultiplier = 300, 3
	if use.line == nil {
		return ""
	}
	p := use.bfdProfile
	if named := r.bfdProfiles.values[use.profile]; named != nil {
		p = *named
	} else if use.profile != "" {
		r.warn(use.line, "no file defines this profile, so FRR's default timers apply: import bfdd.conf too")
	}
	if p.shutdown {
		r.skip(use.line, "its profile is shut down")
		return ""
	}
	for _, l := range p.lacking {
		r.skip(l, "gospf's BFD has no such setting")
	}
	r.firstBFD = cmp.Or(r.firstBFD, use.line)

	var t table
	receive, transmit := cmp.Or(p.receive, frrInterval), cmp.Or(p.transmit, frrInterval)
	if receive == transmit {
		t.milliseconds("min-interval", &receive)
	} else {
		t.milliseconds("desired-min-tx-interval", &transmit)
		t.milliseconds("required-min-rx-interval", &receive)
	}
	if p.multiplier != frrMultiplier {
		t.number("local-multiplier", p.multiplier)
	}
	return t.inline()
}

// restart is what a process says of graceful restart.
type restart struct {
	enabled  bool
	period   int64 // seconds
	noHelper bool
}

func (r *router) restartCommands(p *process) []command {
	return []command{
		{"graceful-restart", func(args) error { p.restart.enabled = true; return nil }},
		{"graceful-restart grace-period 1..1800", func(a args) error { p.restart.enabled, p.restart.period = true, a.number(0); return nil }},
		{"no? graceful-restart helper enable", func(a args) error { p.restart.noHelper = a[0] != ""; return nil }},
		{"graceful-restart helper-only", accept},
		{"graceful-restart helper strict-lsa-checking", accept},
		{"graceful-restart helper enable ADDR", func(args) error {
			r.warn(r.line, "gospf helps every neighbor, not only this one")
			return nil
		}},
		{"graceful-restart helper planned-only|supported-grace-time ...", refuse("gospf helps with any restart, for the time that the neighbor asks")},
		{"graceful-restart helper lsa-check-disable", func(args) error { return errStrictHelper }},
		{"no graceful-restart helper strict-lsa-checking", func(args) error { return errStrictHelper }},
		{"graceful-restart prepare ...", refuse("it is no setting: send gospfd SIGUSR2 to restart it gracefully")},
	}
}

var errStrictHelper = errors.New("gospf always stops helping when the topology changes")

func (r *router) addRestart(t *table, s restart) {
	t.flag("graceful-restart-helper", !s.noHelper, true)
	if !s.enabled {
		return
	}
	var options table
	options.number("restart-interval", s.period)
	options.flag("unplanned", r.frrMajor != 8, true) // FRR resumes after a crash from 9.0 on
	if len(options) == 0 {
		t.flag("graceful-restart", true, false)
	} else {
		t.raw("graceful-restart", options.inline())
	}
}
