package routers

import (
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/internal/wire"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/cli/version"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/bird"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

type builtin struct {
	name    string
	version func() (string, error)
	start   func(*netns.Namespace, peer.Config) (target.Router, error)
	// without lists the RFCs that the router does not implement.
	without    []int
	features   []target.Feature
	departures map[string]string
	// multicasts says that it finds point-to-multipoint neighbors by itself.
	multicasts bool
	// needsLinkLocal says that its OSPFv3 uses a loopback only if that has a link-local address.
	needsLinkLocal bool
}

// All returns the built-in targets.
func All() []target.Target {
	return []target.Target{
		builtin{
			name: "gospf", version: func() (string, error) { return version.Number(), nil }, start: startGospf, multicasts: true,
			features: []target.Feature{target.V2Instances, target.HostRouters, target.GracefulRestart, target.BFD,
				target.IPv6Multicast, target.MANETDesignatedRouters},
			departures: Departures,
		},
		builtin{
			name: "frr", version: frr.Version, start: startFRR, without: []int{5449, 5820}, multicasts: true,
			features: []target.Feature{target.GracefulRestart, target.BFD},
		},
		builtin{
			name: "bird", version: bird.Version, start: startBIRD, without: []int{5449, 5820}, needsLinkLocal: true,
			features: []target.Feature{target.V2Instances, target.GracefulRestart, target.BFD},
		},
	}
}

func (b builtin) Supports(f target.Feature) bool { return slices.Contains(b.features, f) }

// Explain says why the router fails a case on purpose, if it does.
func (b builtin) Explain(id string) string { return b.departures[id] }

func (b builtin) Name() string { return b.name }

func (b builtin) Version() (string, error) { return b.version() }

func (b builtin) Start(host target.Host, setup target.Setup) (target.Router, error) {
	h, ok := host.(*wire.Host)
	if !ok {
		return nil, errors.New("a built-in target runs only on the suite's own host")
	}
	if slices.Contains(b.without, setup.RFC) {
		return nil, peer.Lacks(b.name, fmt.Sprint("support for RFC ", setup.RFC))
	}
	for _, i := range setup.Interfaces {
		if b.needsLinkLocal && setup.Version == packet.V3 && i.Network == target.Loopback {
			// The address is there already after a restart.
			if err := h.AddAddress(i.Name, netip.MustParsePrefix("fe80::1/64")); err != nil && !errors.Is(err, fs.ErrExist) {
				return nil, err
			}
		}
	}
	c := describe(setup)
	for n, i := range c.Instances[0].Interfaces {
		if b.multicasts && i.Network == ospf.PointToMultipoint {
			c.Instances[0].Interfaces[n].Neighbors = nil
		}
	}
	return b.start(h.Namespace, c)
}
