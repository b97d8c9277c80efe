package program

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/gospf/gospf/conformance/target"
)

// router is one router of the program's. The methods whose verbs the program has not declared return
// errors.ErrUnsupported.
type router struct {
	path     Target
	setup    []byte
	supports []string
	dir      string
	env      []string
	process  target.Router // of the verb run
	said     string        // by the verb start
}

func (r *router) start(host target.Host) (err error) {
	if r.dir, err = os.MkdirTemp("", "gospf-conform-"); err != nil {
		return err
	}
	r.env = []string{"CONFORM_DIR=" + r.dir}
	if ns, ok := host.(interface{ NetworkPath() string }); ok {
		r.env = append(r.env, "CONFORM_NETNS="+ns.NetworkPath())
	}
	if slices.Contains(r.supports, "start") {
		out, remarks, err := r.call(startLimit, "start")
		r.said = out + remarks
		return err
	}
	cmd := exec.Command(string(r.path), "run")
	cmd.Stdin, cmd.Env = bytes.NewReader(r.setup), append(os.Environ(), r.env...)
	r.process, err = host.Start(cmd)
	return err
}

// optional calls a verb if the program has declared the word that stands for it.
func (r *router) optional(word string, args ...string) (string, error) {
	if !slices.Contains(r.supports, word) {
		return "", errors.ErrUnsupported
	}
	out, _, err := r.call(answerLimit, args...)
	return out, err
}

func (r *router) Kill() {
	if r.process != nil {
		r.process.Kill()
	}
	_, _ = r.optional("start", "stop") // If the router is left in a bad state, the next start says so.
	os.RemoveAll(r.dir)
}

func (r *router) Log() string {
	log, _ := r.optional("log", "log")
	if r.process != nil {
		return r.process.Log() + log
	}
	return r.said + log
}

func (r *router) Routes() ([]target.Route, error) {
	text, err := r.optional("routes", "routes")
	if err != nil {
		return nil, err
	}
	routes, err := parseRoutes(text)
	if err != nil {
		return nil, fmt.Errorf("%s routes: %w", r.path, err)
	}
	return routes, nil
}

// parseRoutes reads a line for each next hop: PREFIX [INTERFACE [GATEWAY]].
func parseRoutes(text string) (routes []target.Route, err error) {
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		prefix, hops, err := parseRoute(words)
		if err != nil {
			return nil, fmt.Errorf("the line %q is not PREFIX [INTERFACE [GATEWAY]]: %w", strings.TrimSpace(line), err)
		}
		if n := slices.IndexFunc(routes, func(r target.Route) bool { return r.Prefix == prefix }); n >= 0 {
			routes[n].NextHops = append(routes[n].NextHops, hops...)
		} else {
			routes = append(routes, target.Route{Prefix: prefix, NextHops: hops})
		}
	}
	return routes, nil
}

func parseRoute(words []string) (prefix netip.Prefix, hops []target.NextHop, err error) {
	if prefix, err = netip.ParsePrefix(words[0]); err != nil {
		return prefix, nil, err
	}
	switch len(words) {
	case 1:
		return prefix, nil, nil
	case 2:
		return prefix, []target.NextHop{{Interface: words[1]}}, nil
	case 3:
		gateway, err := netip.ParseAddr(words[2])
		return prefix, []target.NextHop{{Interface: words[1], Gateway: gateway.WithZone("")}}, err
	}
	return prefix, nil, errors.New("too many words")
}

func (r *router) AddStatic(route target.Route) error {
	args := []string{"add-route", route.Prefix.String()}
	for _, h := range route.NextHops {
		args = append(args, h.Interface, h.Gateway.String())
	}
	_, err := r.optional("add-route", args...)
	return err
}

func (r *router) DeleteStatic(prefix netip.Prefix) error {
	_, err := r.optional("add-route", "delete-route", prefix.String())
	return err
}

func (r *router) SetCarrier(name string, on bool) error {
	_, err := r.optional("carrier", "carrier", name, map[bool]string{true: "up", false: "down"}[on])
	return err
}

func (r *router) RestartGracefully() error {
	_, err := r.optional(string(target.GracefulRestart), "restart")
	return err
}
