package frrimport

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
)

// pair is a key and its value in TOML syntax.
type pair struct{ key, value string }

// table keeps its keys in order. Its methods leave out zero and default values.
type table []pair

func (t *table) raw(key, value string) {
	if value != "" {
		*t = append(*t, pair{key, value})
	}
}

func (t *table) text(key, s string) {
	if s != "" {
		t.raw(key, tomlfile.Quote(s))
	}
}

func (t *table) number(key string, n int64) {
	if n != 0 {
		t.optional(key, &n)
	}
}

func (t *table) optional(key string, n *int64) {
	if n != nil {
		t.raw(key, strconv.FormatInt(*n, 10))
	}
}

func (t *table) flag(key string, value, byDefault bool) {
	if value != byDefault {
		t.raw(key, strconv.FormatBool(value))
	}
}

func (t *table) milliseconds(key string, n *int64) {
	if n != nil {
		t.text(key, fmt.Sprintf("%dms", *n))
	}
}

func (t *table) time(key string, at time.Time) {
	if !at.IsZero() {
		t.raw(key, at.Format(time.RFC3339))
	}
}

func (t *table) inlineList(key string, items []string) {
	if len(items) > 0 {
		t.raw(key, "["+strings.Join(items, ", ")+"]")
	}
}

// list gives each item a line if they do not fit on one.
func (t *table) list(key string, items []string) {
	const width = 90
	if len(strings.Join(items, ", ")) <= width {
		t.inlineList(key, items)
	} else {
		t.raw(key, "[\n  "+strings.Join(items, ",\n  ")+",\n]")
	}
}

func (t table) inline() string {
	var parts []string
	for _, p := range t {
		parts = append(parts, p.key+" = "+p.value)
	}
	return "{ " + strings.Join(parts, ", ") + " }"
}

// short writes a table of one key as its value alone, where gospf allows that.
func (t table) short() string {
	if len(t) == 1 && t[0].key != "instance" {
		return t[0].value
	}
	return t.inline()
}

type writer struct{ strings.Builder }

// table adds t to the array of that name, or to the top level if there is no name.
func (w *writer) table(name string, t table) {
	if name != "" {
		fmt.Fprintf(w, "\n[[%s]]", name)
	}
	if name != "" || len(t) > 0 {
		w.WriteByte('\n')
	}
	for _, p := range t {
		fmt.Fprintf(w, "%s = %s\n", p.key, p.value)
	}
}
