package daemon

import (
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf/packet"
)

// node holds the flags that stand in for a configuration file.
type node struct {
	manet, wired, lan []string
	gateway           bool
	probes            []string
	keyFile           string
}

func (n *node) hasSettings() bool {
	return len(n.lan)+len(n.probes) > 0 || n.gateway || n.keyFile != ""
}

func (n *node) complete() (err error) {
	for _, probe := range n.probes {
		if _, err := netip.ParseAddr(probe); err != nil {
			return cli.Usagef("--probe: %q is not an IP address", probe)
		}
	}
	switch {
	case len(n.probes) > 0 && !n.gateway:
		return cli.Usagef("--probe goes with --gateway")
	case n.keyFile != "" && len(n.manet) == 0:
		return cli.Usagef("--key-file is for the radios of --manet: to put a key on a wire, use a configuration file")
	case n.keyFile != "":
		n.keyFile, err = filepath.Abs(n.keyFile) // so that the printed file works from any folder
	}
	return err
}

// file returns the configuration file that the flags stand for.
func (n *node) file() string {
	var b strings.Builder
	b.WriteString("[kernel]\nsource = \"loopback\"\n")
	radio := "network = \"manet\"\n"
	if n.keyFile != "" {
		radio += fmt.Sprintf("authentication = { key-file = %s }\n", tomlfile.Quote(n.keyFile))
	}
	interfaces := func(names []string, settings string) {
		for _, name := range names {
			fmt.Fprintf(&b, "\n[[instance.interface]]\nname = %s\n%s", tomlfile.Quote(name), settings)
		}
	}
	for _, version := range []packet.Version{packet.V2, packet.V3} {
		fmt.Fprintf(&b, "\n[[instance]]\nversion = %d\n%s", version, n.defaultRoute(version == packet.V2))
		interfaces(n.manet, radio)
		interfaces(n.wired, "")
		interfaces(n.lan, "passive = true\n")
		interfaces([]string{"lo"}, "passive = true\n")
	}
	return b.String()
}

func (n *node) defaultRoute(ipv4 bool) string {
	var probes []string
	for _, probe := range n.probes {
		if netip.MustParseAddr(probe).Is4() == ipv4 {
			probes = append(probes, tomlfile.Quote(probe))
		}
	}
	switch {
	case len(probes) > 0:
		return fmt.Sprintf("default-route = { when = \"conditional\", probe = [%s] }\n", strings.Join(probes, ", "))
	case n.gateway:
		return "default-route = \"conditional\"\n"
	}
	return ""
}

// config reads the text that --print-config prints, so the two cannot differ.
func (n *node) config() (*config.Config, error) {
	cfg := new(config.Config)
	if _, err := tomlfile.Decode("the flags", []byte(n.file()), cfg); err != nil {
		return nil, cli.Usagef("%v", err)
	}
	if n.keyFile != "" {
		if _, err := cfg.Keys(cfg.Instances[0].Interfaces[0].Authentication); err != nil {
			return nil, fmt.Errorf("--key-file: %w", err)
		}
	}
	// The instances differ in little, so the first fault tells all.
	if err := cfg.Validate(); err != nil {
		first, _, _ := strings.Cut(err.Error(), "\n")
		return nil, cli.Usagef("the flags: %s", first)
	}
	return cfg, nil
}
