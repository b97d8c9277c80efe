package router

import (
	"errors"
	"slices"

	"go.uber.org/zap"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// tune turns redirects off on MANET links, learns their neighbors' addresses, and logs
// the host's settings that would stop traffic.
func (h *linuxHost) tune(instances []*instance, log *zap.Logger) {
	var uses []linux.Use
	radios, heard := map[int]string{}, map[portKey]string{}
	for _, in := range instances {
		for _, i := range in.running {
			if i.Passive || in.cfg.AnnounceOnly {
				continue
			}
			manet := i.Network == ospf.MANET
			uses = append(uses, linux.Use{Name: i.Name, IPv4: in.ipv4, IPv6: !in.ipv4, MANET: manet, Unnumbered: unnumbered(i)})
			if manet {
				heard[portKey{i.Index, in.version}] = i.Name
			}
			if manet && !h.kernel.KeepRedirects {
				radios[i.Index] = i.Name
			}
		}
	}
	if err := keepOn(&h.learners, heard, learnNeighbors); err != nil {
		log.Warn("cannot fill the neighbor table from Hellos, so ARP will", zap.Error(err))
	}
	disable := func(_ int, name string) (func(), error) { return h.disableRedirects(name) }
	if err := keepOn(&h.redirects, radios, disable); err != nil {
		log.Warn("cannot turn ICMP redirects off", zap.Error(err))
	}
	if !slices.Equal(uses, h.uses) {
		h.uses = uses
		for _, p := range hostProblems(uses) {
			log.Warn(p.Message)
		}
	}
}

func learnNeighbors(on portKey, _ string) (stop func(), err error) {
	return linux.LearnNeighbors(on.index, on.version == packet.V3)
}

// keepOn has something in force on just the links named, and keeps how to undo it. It undoes first, since
// settings go by name, and a new link may have the name of one that is gone.
func keepOn[Key comparable](undo *map[Key]func(), names map[Key]string, do func(Key, string) (func(), error)) (err error) {
	kept := map[Key]func(){}
	for key, restore := range *undo {
		if _, stays := names[key]; stays {
			kept[key] = restore
		} else {
			restore()
		}
	}
	for key, name := range names {
		if kept[key] == nil {
			var failure error
			kept[key], failure = do(key, name)
			err = errors.Join(err, failure)
		}
	}
	*undo = kept
	return err
}

func unnumbered(i ospf.Interface) bool {
	for _, a := range i.Addrs {
		if a.Prefix.Addr().Is4() && !a.Prefix.IsSingleIP() {
			return false
		}
	}
	return true
}

func hostProblems(uses []linux.Use) []Problem {
	var problems []Problem
	for _, f := range linux.CheckHost(uses) {
		problems = append(problems, standing(CauseHost, "", f.Interface, "%s: %s", f.Message, f.Fix))
	}
	return problems
}
