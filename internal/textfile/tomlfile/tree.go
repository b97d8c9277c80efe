package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// node is a TOML value with the line it stands on. Every table has the kind Table, and every list Array.
type node struct {
	kind  unstable.Kind
	line  int
	key   string // within its table
	text  string // of a scalar
	items []*node
	// byKey finds a table's items whatever their spelling.
	byKey map[string]*node
	// declared marks a table that has had its own header.
	declared bool
}

// fold gives the spellings of a key one form.
func fold(key string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "_", "-")
}

func (n *node) add(key string, item *node) *node {
	if n.byKey == nil {
		n.byKey = map[string]*node{}
	}
	item.key = key
	n.byKey[fold(key)] = item
	n.items = append(n.items, item)
	return item
}

// builder turns the parser's expressions into a tree.
type builder struct {
	file     string
	parser   unstable.Parser
	newlines []int
}

func parse(file string, data []byte) (*node, error) {
	b := &builder{file: file}
	for i, c := range data {
		if c == '\n' {
			b.newlines = append(b.newlines, i)
		}
	}
	b.parser.Reset(data)
	root := &node{kind: unstable.Table}
	table := root
	for b.parser.NextExpression() {
		var err error
		if expr := b.parser.Expression(); expr.Kind == unstable.KeyValue {
			err = b.assign(table, expr)
		} else {
			table, err = b.header(root, expr)
		}
		if err != nil {
			return nil, err
		}
	}
	if b.parser.Error() != nil {
		return nil, b.syntaxError(data)
	}
	return root, nil
}

// syntaxError never quotes a value, which may be a secret.
func (b *builder) syntaxError(data []byte) error {
	e := &Error{File: b.file, Message: b.parser.Error().Error()}
	at, ok := errors.AsType[*unstable.ParserError](b.parser.Error())
	if !ok {
		return e
	}
	// The highlight is a part of data, so their capacities give its place. Parser.Range would panic if it were not.
	e.Line = b.lineAt(cap(data) - cap(at.Highlight))
	line := string(bytes.Split(data, []byte("\n"))[e.Line-1])
	key, value, assigns := strings.Cut(line, "=")
	value = strings.TrimSpace(value)
	if assigns && !strings.ContainsAny(key, `"':`) {
		e.Key = strings.TrimSpace(key)
	}
	switch {
	case strings.ContainsAny(line, "“”‘’"):
		e.Message = "typographic quotes are not TOML: use straight ones (\")"
	case strings.Contains(line, "\u00a0"):
		e.Message = "the line holds a no-break space: use a plain one"
	case assigns && value != "" && !strings.ContainsAny(value[:1], `"'[{`):
		e.Message = "the value is not a number, true or false: put text, addresses and units in double quotes"
	case !assigns && !strings.Contains(line, "["):
		e.Message += `: write key = value, and start a comment with "#"`
	}
	return e
}

func (b *builder) lineOf(n *unstable.Node) int { return b.lineAt(int(n.Raw.Offset)) }

func (b *builder) lineAt(offset int) int {
	before, _ := slices.BinarySearch(b.newlines, offset)
	return before + 1
}

// descend follows a dotted key to the table that holds its last part.
func (b *builder) descend(table *node, expr *unstable.Node) (parent *node, key string, line int, err error) {
	for depth, parts := 0, expr.Key(); parts.Next(); depth++ {
		key, line = string(parts.Node().Data), b.lineOf(parts.Node())
		if depth == maxKeyParts {
			return nil, "", 0, &Error{b.file, line, "", fmt.Sprintf("a key has more than %d parts", maxKeyParts)}
		}
		if parts.IsLast() {
			break
		}
		next := table.byKey[fold(key)]
		if next == nil {
			next = table.add(key, &node{kind: unstable.Table, line: line})
		}
		if next.kind == unstable.Array && len(next.items) > 0 {
			next = next.items[len(next.items)-1]
		}
		if next.kind != unstable.Table {
			return nil, "", 0, b.twice(key, line, next)
		}
		table = next
	}
	return table, key, line, nil
}

func (b *builder) twice(key string, line int, first *node) error {
	return &Error{b.file, line, key, fmt.Sprintf("already set on line %d: remove one of the two", first.line)}
}

// header opens the table of a [name] or [[name]] line.
func (b *builder) header(root *node, expr *unstable.Node) (*node, error) {
	parent, key, line, err := b.descend(root, expr)
	if err != nil {
		return nil, err
	}
	table := &node{kind: unstable.Table, line: line, declared: true}
	old := parent.byKey[fold(key)]
	switch list := expr.Kind == unstable.ArrayTable; {
	case old == nil && list:
		parent.add(key, &node{kind: unstable.Array, line: line, items: []*node{table}})
	case old == nil:
		parent.add(key, table)
	case list && old.kind == unstable.Array:
		old.items = append(old.items, table)
	case !list && old.kind == unstable.Table && !old.declared:
		old.declared = true
		return old, nil
	default:
		return nil, &Error{b.file, line, key, fmt.Sprintf(
			"already begun on line %d: write each header of a table that repeats in double brackets", old.line)}
	}
	return table, nil
}

func (b *builder) assign(table *node, expr *unstable.Node) error {
	parent, key, line, err := b.descend(table, expr)
	if err != nil {
		return err
	}
	if old := parent.byKey[fold(key)]; old != nil {
		return b.twice(key, line, old)
	}
	value, err := b.value(expr.Value(), line)
	if err == nil {
		parent.add(key, value)
	}
	return err
}

func (b *builder) value(v *unstable.Node, line int) (*node, error) {
	if v.Raw.Length > 0 && v.Kind != unstable.Array {
		line = b.lineOf(v)
	}
	n := &node{kind: v.Kind, line: line}
	switch v.Kind {
	case unstable.Array:
		for items := v.Children(); items.Next(); {
			item, err := b.value(items.Node(), line)
			if err != nil {
				return nil, err
			}
			n.items = append(n.items, item)
		}
	case unstable.InlineTable:
		n.kind, n.declared = unstable.Table, true
		for items := v.Children(); items.Next(); {
			if err := b.assign(n, items.Node()); err != nil {
				return nil, err
			}
		}
	default:
		n.text = string(v.Data)
	}
	return n, nil
}
