package frrimport

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/textfile"
)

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
	return textfile.Printable(fmt.Sprintf("%s:%d: %s: %s: %s", n.File, n.Line, level, n.Text, n.Message))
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

func (l *line) hasSecret() bool { return secretFollows.MatchString(strings.Join(l.words, " ")) }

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
