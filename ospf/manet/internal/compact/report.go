package compact

import (
	"fmt"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func (a *area) Report() overlay.Report {
	r := a.metricHooks.Report.Report()
	for i, l := range a.links {
		r.Links[i] = overlay.LinkReport{
			Name: l.Name(), Relays: []packet.RouterID{}, RelayFor: []packet.RouterID{},
			Facts: append(r.Links[i].Facts, l.facts()...),
		}
	}
	return r
}

func (l *link) facts() []overlay.Fact {
	var overdue, plain, older []packet.RouterID
	for n := range l.neighbors.all {
		if n.sensed.overdue {
			overdue = append(overdue, n.id)
		}
		if n.plain {
			plain = append(plain, n.id)
		} else if !n.extended {
			older = append(older, n.id)
		}
	}
	return []overlay.Fact{
		{Name: "hello interval", Value: l.pacer.interval.Round(intervalUnit).String()},
		{Name: "hello loss", Value: fmt.Sprintf("%.0f%%", 100*l.sensor.channel.Loss())},
		{Name: "overdue neighbors", Value: fmt.Sprint(overdue)},
		{Name: "plain OSPF neighbors", Value: fmt.Sprint(plain)},
		{Name: "neighbors of the first release", Value: fmt.Sprint(older)},
		{Name: "differences sent", Value: fmt.Sprint(l.flooder.sent)},
		{Name: "repairs asked for", Value: fmt.Sprint(l.repairer.sent)},
		{Name: "exchanges started", Value: fmt.Sprint(l.synchronizer.started)},
	}
}
