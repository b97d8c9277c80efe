// Package show presents a daemon's state to operators: tables, JSON, maps and a diagnosis.
package show

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/ospf"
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

	JSON, HTML, Detail bool
}

// View prints one aspect of a daemon.
type View func(context.Context, *control.Client, Options, io.Writer) error

// facts are what filters look at.
type facts struct {
	instance    string
	interfaces  []string
	state, kind string
	area        *packet.AreaID
	router      packet.RouterID
	prefix      netip.Prefix
}

func (o Options) keeps(f facts) bool {
	return (o.Instance == "" || o.Instance == f.instance) &&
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

type table struct{ *tabwriter.Writer }

func newTable(w io.Writer, header string) *table {
	t := &table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	fmt.Fprintln(t, strings.ReplaceAll(header, " ", "\t"))
	return t
}

func (t *table) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, c := range cells {
		texts[i] = cell(c)
	}
	fmt.Fprintln(t, strings.Join(texts, "\t"))
}

// cell gives "-" for what is absent, so that each row has all of its columns.
func cell(value any) string {
	switch value {
	case "", netip.Addr{}, packet.RouterID(0):
		return "-"
	}
	switch v := value.(type) {
	case ospf.Seconds:
		d := time.Duration(float64(v) * float64(time.Second))
		if d >= 10*time.Second {
			return d.Round(time.Second).String()
		}
		return d.Round(100 * time.Millisecond).String()
	case bool:
		return map[bool]string{true: "yes", false: "no"}[v]
	}
	return printable(fmt.Sprint(value))
}

// printable keeps names from breaking a table or steering the terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, s)
}

// Watch prints a view each second until ctx ends. On a terminal it redraws; otherwise it prints what differs
// from the last time. A terminal's view outlasts a restart of the daemon.
func Watch(ctx context.Context, w io.Writer, terminal bool, view func(io.Writer) error) error {
	const clearScreen = "\x1b[H\x1b[2J"
	var last []byte
	for tick := time.Tick(time.Second); ; {
		var page bytes.Buffer
		if terminal {
			page.WriteString(clearScreen)
		}
		switch err := view(&page); {
		case ctx.Err() != nil:
			return nil
		case err != nil && (last == nil || !terminal):
			return err
		case err != nil:
			fmt.Fprintln(&page, err)
		}
		if !bytes.Equal(page.Bytes(), last) {
			if _, err := w.Write(page.Bytes()); err != nil {
				return err
			}
		}
		last = page.Bytes()
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
		}
	}
}
