package lab

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/ospf"
)

// build makes the file's routers, links and radio, and starts nothing.
func (l *lab) build() error {
	if err := l.net.AddRadio(l.file.Radio.Range); err != nil {
		return err
	}
	l.net.Radio.SetLoss(l.file.Radio.Loss)
	for _, r := range l.file.Routers {
		if err := l.addRouter(r); err != nil {
			return err
		}
	}
	for _, link := range l.file.Links {
		settings := link.settings()
		settings.Name, settings.Network = link.Name, *link.Network
		var routers []*testbed.Router
		for _, name := range link.Routers {
			routers = append(routers, l.net.Router(name))
		}
		if _, err := l.net.AddLink(settings, routers...); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) addRouter(r router) error {
	kind, err := l.chooseKind(r)
	if err != nil {
		return err
	}
	added, err := l.net.AddRouter(r.Name, kind, *r.Area)
	if err != nil {
		return err
	}
	for _, a := range l.file.Areas {
		if a.ID == *r.Area || slices.Contains(l.file.areasOf(r), a.ID) {
			added.EachInstance(func(in *peer.Instance) { in.Areas = append(in.Areas, a.settings(in.Protocol)) })
		}
	}
	if r.Position == nil {
		return nil
	}
	settings := l.file.Radio.settings()
	settings.Radio = l.file.Radio.Settings
	return l.net.AddStation(settings, added, r.Position.position())
}

func (a area) settings(p peer.Protocol) ospf.Area {
	s := ospf.Area{ID: a.ID, Type: a.Type, NoSummary: a.Summary != nil && !*a.Summary}
	for _, prefix := range a.Ranges {
		if p.Carries(prefix.Addr()) {
			s.Ranges = append(s.Ranges, ospf.Range{Prefix: prefix})
		}
	}
	return s
}

// chooseKind returns the first of r's kinds that can run here, and notes why it passed over others.
func (l *lab) chooseKind(r router) (testbed.Kind, error) {
	var reasons []error
	for _, kind := range r.Kinds {
		err := l.obstacle(r, kind)
		if err != nil {
			reasons = append(reasons, err)
			continue
		}
		for _, reason := range reasons {
			l.notes = append(l.notes, fmt.Sprintf("%s runs %s: %v.", r.Name, kind, reason))
		}
		return kind, nil
	}
	return "", fmt.Errorf("router %s cannot run: %w", r.Name, errors.Join(reasons...))
}

// obstacle says why r cannot be of this kind, or returns nil.
func (l *lab) obstacle(r router, kind testbed.Kind) error {
	var needs peer.Config
	for _, p := range l.file.Protocols {
		in := peer.Instance{Protocol: p}
		if r.Position != nil {
			in.Interfaces = append(in.Interfaces, peer.Interface{Network: ospf.MANET})
		}
		for _, link := range l.file.Links {
			if slices.Contains(link.Routers, r.Name) {
				in.Interfaces = append(in.Interfaces, peer.Interface{Network: *link.Network})
			}
		}
		needs.Instances = append(needs.Instances, in)
	}
	switch err := kind.Lacks(needs); {
	case err != nil:
		return err
	case kind == testbed.BIRD && slices.ContainsFunc(needs.Instances[0].Interfaces, isMultipoint):
		return peer.Lacks("BIRD", "multicast Hellos on point-to-multipoint")
	case kind != testbed.FRR:
		return kind.Missing()
	case l.WithoutFRR:
		return errors.New("FRR is turned off")
	}
	return tryFRR()
}

func isMultipoint(i peer.Interface) bool { return i.Network == ospf.PointToMultipoint }

// tryFRR starts FRR once in an empty namespace, since an installed one may still be unable to run in it.
var tryFRR = sync.OnceValue(func() error {
	ns, err := netns.New("trial")
	if err != nil {
		return err
	}
	defer ns.Close()
	_, err = frr.StartDaemons(ns, map[string]string{"ospfd": "", "ospf6d": ""})
	return err
})
