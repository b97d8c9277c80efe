package textfile

import (
	"strings"
	"unicode"
)

// Printable keeps a user's text from ending a line, breaking a table or steering a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, s)
}
