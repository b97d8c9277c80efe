// Package frrimport turns FRR and Quagga configurations into gospf's TOML.
//
// It first reads all files into a model of the router, with a table of commands
// for each kind of block, and then writes that model with FRR's defaults filled in.
package frrimport

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gospf/gospf/config"
)

// File is a configuration file, as package textfile returns it.
type File struct {
	Name string
	Text []byte
}

// Note is a remark about one line.
type Note struct {
	File    string
	Line    int
	Skipped bool   // the line is not carried over; otherwise it is, with a difference
	Text    string // the line, without secrets
	Message string
}

// String returns the note as one line.
func (n Note) String() string {
	level := "warning"
	if n.Skipped {
		level = "not imported"
	}
	return printable(fmt.Sprintf("%s:%d: %s: %s: %s", n.File, n.Line, level, n.Text, n.Message))
}

// Import converts the files of one router. The notes cover each OSPF line that
// is not carried over as it is, and come with an error too.
func Import(files ...File) (toml []byte, notes []Note, err error) {
	r := newRouter()
	for i, f := range files {
		r.read(i, f)
	}
	if err := r.checkSize(); err != nil {
		return nil, nil, err
	}
	body := r.write()
	notes = r.sortedNotes()
	if len(r.processes) == 0 {
		return nil, notes, errors.New(`found no "router ospf" or "router ospf6" to import: name frr.conf, or ospfd.conf and ospf6d.conf`)
	}
	toml = append(r.header(files, notes), body...)
	if _, err := config.Parse("the result", toml); err != nil {
		return toml, notes, fmt.Errorf("edit the result before use:\n%w", err)
	}
	return toml, notes, nil
}

// checkSize refuses at once what would take very long: the work, and the size of
// the result, can grow with the product of these counts.
func (r *router) checkSize() error {
	const most = 10_000
	interfaces, lines := 0, 0
	for _, i := range r.interfaces.values {
		interfaces += min(len(i.settings), 1)
	}
	for _, p := range r.processes {
		lines += len(p.networks) + len(p.neighbors.keys)
	}
	if lines > most || int64(interfaces)*int64(lines) > 400*most {
		return fmt.Errorf(`too large, with %d interfaces and %d "network" and "neighbor" lines: `+
			`cover the subnets with fewer, shorter prefixes`, interfaces, lines)
	}
	return nil
}

func (r *router) header(files []File, notes []Note) []byte {
	var b []byte
	for _, f := range files {
		b = fmt.Appendf(b, "# Imported from %s\n", printable(f.Name))
	}
	if r.hasSecrets {
		b = append(b, "# This file holds keys: let only root read it.\n"...)
	}
	for _, n := range notes {
		b = fmt.Appendf(b, "# %s\n", n)
	}
	return b
}

// printable keeps text from ending a comment or steering a terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, s)
}

// line is a line of input.
type line struct {
	file   int // its place among the arguments
	name   string
	number int
	words  []string
}

// secretFollows matches the word before a key, also if it is shortened or mistyped.
var secretFollows = regexp.MustCompile(`(?i)( |^)(\S*key\S*|passw\S*|auth\S*|mess\S*|md5) .*`)

func (l *line) String() string {
	return secretFollows.ReplaceAllString(strings.Join(l.words, " "), "$1$2 ...")
}

func (l *line) place() string { return fmt.Sprintf("%s:%d", l.name, l.number) }

type remark struct {
	line    *line
	skipped bool
	message string
}

// skip notes that a line is not carried over.
func (r *router) skip(l *line, format string, args ...any) {
	r.remarks[remark{l, true, fmt.Sprintf(format, args...)}] = true
}

// warn notes that a line is carried over with a difference.
func (r *router) warn(l *line, format string, args ...any) {
	r.remarks[remark{l, false, fmt.Sprintf(format, args...)}] = true
}

func (r *router) sortedNotes() []Note {
	var list []remark
	for m := range r.remarks {
		list = append(list, m)
	}
	slices.SortFunc(list, func(a, b remark) int {
		return cmp.Or(a.line.file-b.line.file, a.line.number-b.line.number, cmp.Compare(a.message, b.message))
	})
	var notes []Note
	for _, m := range list {
		notes = append(notes, Note{m.line.name, m.line.number, m.skipped, m.line.String(), m.message})
	}
	return notes
}
