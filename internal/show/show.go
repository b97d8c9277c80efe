// Package show presents a daemon's state to operators: tables, JSON, maps and a diagnosis.
package show

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// Options narrow a view, and choose its form. An empty filter keeps everything.
type Options struct {
	Instance, Interface string
	State, Type         string
	Area                *packet.AreaID
	Router              *packet.RouterID
	// Prefix keeps the routes that cover it or lie within it.
	Prefix netip.Prefix

	JSON, NetJSON, HTML, Detail bool
	Rich                        RichForms
}

// RichForms write the forms whose code is too large for the daemon. Without them, HTML and Detail are refused.
type RichForms struct {
	LSA  func(v packet.Version, ipv4 bool, l packet.LSA) string
	Page func(io.Writer, []Graph) error
}

// View prints one aspect of a daemon.
type View func(context.Context, *control.Client, Options, io.Writer) error

// facts are what filters look at.
type facts struct {
	instance    string
	anyInstance bool     // it concerns them all
	sharedBy    []string // instances
	interfaces  []string
	state, kind string
	area        *packet.AreaID
	router      packet.RouterID
	prefix      netip.Prefix
}

func (o Options) keeps(f facts) bool {
	return (o.Instance == "" || f.anyInstance || o.Instance == f.instance || slices.Contains(f.sharedBy, o.Instance)) &&
		(o.Interface == "" || slices.Contains(f.interfaces, o.Interface)) &&
		(o.State == "" || strings.EqualFold(o.State, f.state)) &&
		(o.Type == "" || strings.HasPrefix(f.kind, strings.ToLower(o.Type))) &&
		(o.Area == nil || f.area != nil && *o.Area == *f.area) &&
		(o.Router == nil || *o.Router == f.router) &&
		(!o.Prefix.IsValid() || o.Prefix.Overlaps(f.prefix))
}

// list is a view of things that the daemon has many of.
type list[T any] struct {
	name   string // its JSON key
	fetch  func(*control.Client, context.Context) ([]T, error)
	facts  func(T) facts
	header string // with spaces between the columns
	rows   func(*table, T)
}

func (l list[T]) items(ctx context.Context, c *control.Client, o Options) ([]T, error) {
	if o.Instance != "" {
		if _, err := instances(ctx, c, o); err != nil {
			return nil, err
		}
	}
	if o.Interface != "" && l.name != "problems" { // a problem may be that the interface is missing
		if err := checkInterface(ctx, c, o.Interface); err != nil {
			return nil, err
		}
	}
	items, err := l.fetch(c, ctx)
	return slices.DeleteFunc(items, func(item T) bool { return !o.keeps(l.facts(item)) }), err
}

func (l list[T]) view(ctx context.Context, c *control.Client, o Options, w io.Writer) error {
	items, err := l.items(ctx, c, o)
	if err != nil {
		return err
	}
	if o.JSON {
		return writeJSON(w, map[string][]T{l.name: items})
	}
	t := newTable(w, l.header)
	for _, item := range items {
		l.rows(t, item)
	}
	return t.Flush()
}

// instances returns the daemon's status, narrowed to the instance asked for.
func instances(ctx context.Context, c *control.Client, o Options) (router.Status, error) {
	s, err := c.Status(ctx)
	var names []string
	s.Instances = slices.DeleteFunc(s.Instances, func(in router.Instance) bool {
		names = append(names, in.Name)
		return o.Instance != "" && in.Name != o.Instance
	})
	if err == nil && o.Instance != "" && len(s.Instances) == 0 {
		err = fmt.Errorf("the daemon has no instance %q: use %s", o.Instance, strings.Join(names, " or "))
	}
	return s, err
}

// checkInterface keeps a mistyped name from looking like an empty list.
func checkInterface(ctx context.Context, c *control.Client, name string) error {
	all, err := c.Interfaces(ctx)
	if err == nil && !slices.ContainsFunc(all, func(i router.Interface) bool { return i.Name == name }) {
		err = fmt.Errorf("OSPF does not run on %q: 'gospf show interfaces' lists where it does, and 'gospf doctor' says why not", name)
	}
	return err
}

func writeJSON(w io.Writer, v any) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(v)
}
