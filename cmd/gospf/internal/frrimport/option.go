package frrimport

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// guarding matches a word that may restrict who or what gets in, even if it is mistyped. Its line must not be
// imported without it.
var guarding = regexp.MustCompile(`(?i)key|auth|passw|md5|route|map|list|filter`)

var errGuardingOption = errors.New("it has an unknown option that may be a filter or a key")

// parseOptions reads words as any of the patterns, in any order. It returns their arguments by the first keyword of
// each, and the words that belong to none.
func parseOptions(words []string, patterns ...string) (found map[string]args, unknown []string, err error) {
	found = map[string]args{}
	for len(words) > 0 {
		var best fit
		var name string
		for _, short := range []bool{false, true} {
			for _, p := range patterns {
				if f := match(p, words, short); f.used > best.used && (f.whole || !best.whole) && (!short || !best.whole) {
					best, name = f, strings.Fields(p)[0]
				}
			}
		}
		switch {
		case best.whole:
			found[name], words = append(args{}, best.args...), words[best.used:]
		case !isKeyword(best.next):
			return nil, nil, misfit([]string{best.next})
		default:
			unknown, words = append(unknown, words[0]), words[1:]
		}
	}
	return found, unknown, nil
}

// options is parseOptions for the line that is being read. An unknown option costs only itself and a note.
func (r *router) options(words []string, patterns ...string) (map[string]args, error) {
	found, unknown, err := parseOptions(words, patterns...)
	if err != nil || len(unknown) == 0 {
		return found, err
	}
	return found, r.dropOptions(unknown)
}

func (r *router) dropOptions(unknown []string) error {
	if slices.ContainsFunc(unknown, guarding.MatchString) {
		return errGuardingOption
	}
	what := `"` + strings.Join(unknown, " ") + `"`
	if r.line.hasSecret() {
		what = "an option"
	}
	r.warn(r.line, "imported without %s, which gospf lacks", what)
	return nil
}

// runWithoutRest carries out the command that fits the start of a line, if none fits farther. Otherwise it returns misfit.
func (r *router) runWithoutRest(commands []command, misfit error) error {
	var best fit
	var do func(args) error
	for _, c := range commands {
		if f := match(c.pattern, r.line.words, false); f.used > best.used || f.used == best.used && f.whole && !best.whole {
			best, do = f, c.do
		}
	}
	rest := r.line.words[best.used:]
	if !best.whole || len(rest) == 0 || r.line.hasSecret() || slices.ContainsFunc(rest, guarding.MatchString) {
		return misfit
	}
	if err := do(best.args); err != nil {
		return err
	}
	return r.dropOptions(rest)
}
