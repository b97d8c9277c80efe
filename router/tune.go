package router

import (
	"errors"
	"slices"

	"go.uber.org/zap"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// tune turns redirects off on MANET links, and logs the host's settings that would stop traffic.
func (h *linuxHost) tune(instances []*instance, log *zap.Logger) {
	var uses []linux.Use
	radios := map[int]string{}
	for _, in := range instances {
		for _, i := range in.running {
			if i.Passive || in.cfg.AnnounceOnly {
				continue
			}
			manet := i.Network == ospf.MANET
			uses = append(uses, linux.Use{Name: i.Name, IPv4: in.ipv4, IPv6: !in.ipv4, MANET: manet, Unnumbered: unnumbered(i)})
			if manet && !h.kernel.KeepRedirects {
				radios[i.Index] = i.Name
			}
		}
	}
	if err := h.followRadios(radios); err != nil {
		log.Warn("cannot turn ICMP redirects off", zap.Error(err))
	}
	if !slices.Equal(uses, h.uses) {
		h.uses = uses
		for _, p := range hostProblems(uses) {
			log.Warn(p.Message)
		}
	}
}

// followRadios has redirects off on just these links. It restores first, since the settings go by
// name, and a new link may have the name of one that is gone.
func (h *linuxHost) followRadios(names map[int]string) (err error) {
	kept := map[int]func(){}
	for index, restore := range h.redirects {
		if _, stays := names[index]; stays {
			kept[index] = restore
		} else {
			restore()
		}
	}
	for index, name := range names {
		if kept[index] == nil {
			var failure error
			kept[index], failure = h.disableRedirects(name)
			err = errors.Join(err, failure)
		}
	}
	h.redirects = kept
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
