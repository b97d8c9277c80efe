package frrimport

import (
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/gospf/gospf/ospf/packet"
)

// A command is a pattern of words, and what to do with a line that fits it.
//
// A word of the pattern is a keyword, a choice such as "in|out", a range such as
// "1..255", or one of WORD, AREA, ADDR (IPv4), IP and PREFIX. A "?" after it makes it
// optional, and "..." takes the rest of the line. All but plain keywords become
// arguments. An error from do is the reason that the line is not imported.
type command struct {
	pattern string
	do      func(a args) error
}

// args holds what a line gave for a pattern. An optional word that is absent is "".
// The pattern has checked the values, so the methods that convert them cannot fail.
type args []string

func (a args) number(i int) int64 {
	n, _ := strconv.ParseInt(a[i], 10, 64)
	return n
}

func (a args) area(i int) packet.AreaID {
	id, _ := packet.ParseAreaID(a[i])
	return id
}

func (a args) addr(i int) netip.Addr {
	addr, _ := netip.ParseAddr(a[i])
	return addr
}

func (a args) algorithm(i int) (algorithm packet.Algorithm) {
	_ = algorithm.UnmarshalText([]byte(a[i]))
	return algorithm
}

func (a args) prefix(i int) netip.Prefix {
	p, _ := netip.ParsePrefix(a[i])
	return p
}

func accept(args) error { return nil }

func refuse(reason string) func(args) error {
	return func(args) error { return errors.New(reason) }
}

// fit is how far a line fits a pattern.
type fit struct {
	args  args
	used  int    // words
	whole bool   // the pattern is used up
	next  string // otherwise, the token that does not fit
}

// match fits the start of words to a pattern. With short, keywords may be abbreviated, as in vtysh.
func match(pattern string, words []string, short bool) (f fit) {
	for token := range strings.FieldsSeq(pattern) {
		if token == "..." {
			f.args, f.used = append(f.args, words[f.used:]...), len(words)
			break
		}
		token, optional := strings.CutSuffix(token, "?")
		word := ""
		if f.used < len(words) {
			word = words[f.used]
		}
		value := matchWord(token, word, short)
		if value != "" {
			f.used++
		} else if !optional {
			f.next = token
			return f
		}
		if optional || !isKeyword(token) {
			f.args = append(f.args, value)
		}
	}
	f.whole = true
	return f
}

// placeholders are the tokens that stand for a value, with what it must be.
var placeholders = map[string]string{
	"WORD": "a name", "AREA": "an area such as 0.0.0.1", "ADDR": "an IPv4 address", "IP": "an address",
	"PREFIX": "a prefix with its length",
}

func isValue(token string) bool { return placeholders[token] != "" || strings.Contains(token, "..") }

func isKeyword(token string) bool { return !isValue(token) && !strings.Contains(token, "|") }

// matchWord returns the word's value, or "" if it does not fit.
func matchWord(token, word string, short bool) string {
	var ok bool
	switch low, high, isRange := strings.Cut(token, ".."); {
	case token == "WORD":
		ok = true
	case token == "AREA":
		_, err := packet.ParseAreaID(word)
		ok = err == nil
	case token == "ADDR":
		ok = args{word}.addr(0).Is4()
	case token == "IP":
		ok = args{word}.addr(0).IsValid()
	case token == "PREFIX":
		ok = args{word}.prefix(0).IsValid()
	case isRange:
		n, err := strconv.ParseInt(word, 10, 64)
		bounds := args{low, high}
		ok = err == nil && n >= bounds.number(0) && n <= bounds.number(1)
	default:
		return matchKeyword(token, word, short)
	}
	if !ok {
		return ""
	}
	return word
}

func matchKeyword(choices, word string, short bool) string {
	found, n := "", 0
	for c := range strings.SplitSeq(choices, "|") {
		if strings.EqualFold(c, word) {
			return c
		}
		// "ip" and "ospf" are words of their own, and never short for "ipv6" and "ospf6".
		if short && !strings.HasSuffix(c, "v6") && c != "ospf6" && len(word) >= 2 && len(word) < len(c) && strings.EqualFold(c[:len(word)], word) {
			found, n = c, n+1
		}
	}
	if n != 1 {
		return ""
	}
	return found
}

// errUnknown means that no command begins as the line does.
var errUnknown = errors.New("gospf has no such setting")

// A valueError means that a line begins like a command but has a bad value.
type valueError struct{ wants string }

func (e valueError) Error() string { return "expected " + e.wants }

// misfit explains a line of which only the first words fit, from the tokens that could have come next. Where
// these are many keywords, the line is most likely a setting that the import does not know.
func misfit(next []string) error {
	const fewChoices = 6
	if i := slices.IndexFunc(next, isValue); i >= 0 {
		if low, high, isRange := strings.Cut(next[i], ".."); isRange {
			return valueError{"a number from " + low + " to " + high}
		}
		return valueError{placeholders[next[i]]}
	}
	choices := slices.Compact(slices.Sorted(strings.SplitSeq(strings.Join(next, "|"), "|")))
	if len(choices) > fewChoices || !strings.Contains(strings.Join(next, ""), "|") {
		return errUnknown
	}
	return valueError{"one of " + strings.Join(choices, ", ")}
}

// run carries out the first command that fits the words, or else the only one
// that fits if they are abbreviated. One that takes any rest yields to the others.
func run(commands []command, words []string) error {
	var next []string // what the commands that fit farthest lack
	farthest := 1
	for _, c := range commands {
		f := match(c.pattern, words, false)
		if f.whole && f.used == len(words) {
			return c.do(f.args)
		}
		if f.used > farthest {
			farthest, next = f.used, nil
		}
		if f.used == farthest && !f.whole {
			next = append(next, f.next)
		}
	}
	fits := slices.DeleteFunc(slices.Clone(commands), func(c command) bool {
		f := match(c.pattern, words, true)
		return !f.whole || f.used < len(words)
	})
	if len(fits) > 1 {
		fits = slices.DeleteFunc(fits, func(c command) bool { return strings.HasSuffix(c.pattern, "...") })
	}
	if len(fits) != 1 {
		return misfit(next)
	}
	return fits[0].do(match(fits[0].pattern, words, true).args)
}
