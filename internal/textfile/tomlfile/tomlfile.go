// Package tomlfile decodes TOML strictly, with errors that name the file, the line, the key and the fix.
//
// Fields are found by their toml tags, in any letter case and with "_" for "-"; embedded structs are flattened.
// A [time.Duration] is a number of seconds or a string such as "500ms". An [encoding.TextUnmarshaler] takes any
// scalar. A struct with a field tagged ",short" may be written as that field's value alone. A list of one may be
// written without brackets. The tag option ",nonzero" refuses an explicit zero, where zero stands for a default.
// Spaces around a value are dropped, unless its tag has ",verbatim". A scalar tagged ",list" may be written as a
// list, whose items it gets with commas between them.
package tomlfile

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/gospf/gospf/internal/textfile"
)

const (
	maxErrors   = 20 // reported for one file
	maxSize     = 16 << 20
	maxKeyParts = 32
)

// Error is a fault at a place in a file.
type Error struct {
	File    string
	Line    int // 0 if unknown
	Key     string
	Message string
}

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place = fmt.Sprintf("%s:%d", e.File, e.Line)
	}
	parts := []string{place, e.Key, e.Message}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")
}

// Places knows where each key of a file stands. Its zero value is for settings that came from no file.
type Places struct {
	file  string
	lines map[string]int
}

// Errorf returns an [Error] about the key at a path such as "instance[0].interface[2].cost". If the file does not
// have that key, the line is that of the nearest table around it.
func (p Places) Errorf(path, format string, args ...any) error {
	e := &Error{File: p.file, Key: path, Message: fmt.Sprintf(format, args...)}
	if p.lines == nil {
		return e
	}
	for at := path; at != "" && e.Line == 0; at = at[:max(strings.LastIndexAny(at, ".["), 0)] {
		e.Line = p.lines[at]
	}
	e.Key = withoutIndexes(path)
	return e
}

func withoutIndexes(path string) string {
	parts := strings.Split(path, ".")
	for i := range parts {
		parts[i], _, _ = strings.Cut(parts[i], "[")
	}
	return strings.Join(parts, ".")
}

// Decode fills the struct that into points to from UTF-8 text. Fields that the text does not name keep their values.
func Decode(file string, text []byte, into any) (Places, error) {
	if len(text) > maxSize {
		return Places{}, &Error{File: file, Message: fmt.Sprintf("is larger than the limit of %d MiB", maxSize>>20)}
	}
	root, err := parse(file, text)
	if err != nil {
		return Places{}, err
	}
	d := &decoder{Places: Places{file, map[string]int{}}, root: reflect.TypeOf(into).Elem()}
	d.decode(root, reflect.ValueOf(into).Elem(), "")
	return d.Places, errors.Join(d.errs...)
}

type decoder struct {
	Places
	root reflect.Type
	errs []error
}

func (d *decoder) fail(n *node, path, format string, args ...any) {
	if len(d.errs) < maxErrors {
		d.errs = append(d.errs, &Error{d.file, n.line, withoutIndexes(path), fmt.Sprintf(format, args...)})
	}
}

func (d *decoder) decode(n *node, v reflect.Value, path string) {
	d.lines[path] = n.line
	switch {
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.decode(n, v.Elem(), path)
	case isScalar(v.Type()):
		if err := setScalar(n, v); err != nil {
			d.fail(n, path, "%v", err)
		}
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		d.decodeList(n, v, path)
	case n.kind != unstable.Table:
		d.decodeShort(n, v, path)
	case v.Kind() == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for _, item := range n.items {
			elem := reflect.New(v.Type().Elem()).Elem()
			d.decode(item, elem, join(path, item.key))
			v.SetMapIndex(reflect.ValueOf(item.key).Convert(v.Type().Key()), elem)
		}
	default:
		d.decodeStruct(n, v, path)
	}
}

func (d *decoder) decodeList(n *node, v reflect.Value, path string) {
	items := n.items
	if n.kind != unstable.Array {
		items = []*node{n}
	}
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	} else if len(items) != v.Len() {
		d.fail(n, path, "needs a list of %d values", v.Len())
		return
	}
	for i, item := range items {
		d.decode(item, v.Index(i), fmt.Sprintf("%s[%d]", path, i))
	}
}

func (d *decoder) decodeShort(n *node, v reflect.Value, path string) {
	for _, f := range fieldsOf(v.Type()) {
		if f.short {
			d.decode(n, v.FieldByIndex(f.index), path)
			return
		}
	}
	d.fail(n, path, "needs one table: write [%s] with its keys below, or { key = value }", withoutIndexes(path))
}

func (d *decoder) decodeStruct(n *node, v reflect.Value, path string) {
	fields := fieldsOf(v.Type())
	for _, item := range n.items {
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == fold(item.key) })
		if i < 0 {
			d.fail(item, join(path, item.key), "unknown key: %s", d.advise(fold(item.key), fields))
			continue
		}
		before, value, at := len(d.errs), v.FieldByIndex(fields[i].index), join(path, fields[i].name)
		if fields[i].list {
			item = joined(item)
		}
		d.decode(item, value, at)
		if fields[i].verbatim {
			value.Set(reflect.ValueOf(item.text).Convert(value.Type()))
		}
		if fields[i].nonzero && value.IsZero() && len(d.errs) == before {
			d.fail(item, at, "cannot be zero or empty: leave the key out to get the default")
		}
	}
}

// joined makes one string of a list of scalars.
func joined(n *node) *node {
	if n.kind != unstable.Array {
		return n
	}
	words := make([]string, len(n.items))
	for i, item := range n.items {
		words[i] = item.text
	}
	return &node{kind: unstable.String, line: n.line, text: strings.Join(words, ",")}
}

// advise says what may have been meant by a key that a table does not have.
func (d *decoder) advise(key string, fields []field) string {
	var names []string
	for _, f := range fields {
		names = append(names, f.name)
	}
	if home, ok := homeOf(key, d.root); ok {
		return "move it " + home
	}
	if near := textfile.Nearest(key, names); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "use one of " + strings.Join(names, ", ")
}

// homeOf finds the outermost table that has a key.
func homeOf(key string, root reflect.Type) (string, bool) {
	type table struct {
		t          reflect.Type
		path, home string
	}
	seen := map[reflect.Type]bool{}
	for queue := []table{{root, "", "to the top of the file, above the first table"}}; len(queue) > 0; queue = queue[1:] {
		for _, f := range fieldsOf(queue[0].t) {
			path, t, header := join(queue[0].path, f.name), f.typ, "under [%s]"
			if t.Kind() == reflect.Slice {
				header = "under [[%s]]"
			}
			if t.Kind() == reflect.Slice || t.Kind() == reflect.Pointer {
				t = t.Elem()
			}
			if f.name == key {
				return queue[0].home, true
			}
			if !seen[t] && !isScalar(t) {
				seen[t] = true
				queue = append(queue, table{t, path, fmt.Sprintf(header, path)})
			}
		}
	}
	return "", false
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

type field struct {
	name                           string
	index                          []int
	typ                            reflect.Type
	short, nonzero, verbatim, list bool
}

// knownFields caches fieldsOf by type, since a large file has thousands of tables of one.
var knownFields sync.Map

func fieldsOf(t reflect.Type) []field {
	if t.Kind() != reflect.Struct {
		return nil
	}
	if known, ok := knownFields.Load(t); ok {
		return known.([]field)
	}
	var fields []field
	for _, f := range reflect.VisibleFields(t) {
		tag := strings.Split(f.Tag.Get("toml"), ",")
		if tag[0] != "" && tag[0] != "-" {
			has := func(option string) bool { return slices.Contains(tag[1:], option) }
			fields = append(fields, field{tag[0], f.Index, f.Type, has("short"), has("nonzero"), has("verbatim"), has("list")})
		}
	}
	knownFields.Store(t, fields)
	return fields
}
