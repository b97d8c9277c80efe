package peer

import (
	"fmt"
	"strings"
	"time"
)

// Text gathers the lines of a configuration file.
type Text struct{ strings.Builder }

// Line adds a line.
func (t *Text) Line(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

// If adds a line if wanted is true.
func (t *Text) If(wanted bool, format string, args ...any) {
	if wanted {
		t.Line(format, args...)
	}
}

// Number adds a line that ends in a setting, unless that is zero.
func (t *Text) Number(format string, n int) { t.If(n != 0, format, n) }

// Seconds adds a line that ends in an interval, unless that is zero. The format's verb is %v.
func (t *Text) Seconds(format string, d time.Duration) { t.If(d != 0, format, d.Seconds()) }
