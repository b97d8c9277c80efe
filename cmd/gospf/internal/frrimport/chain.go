package frrimport

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// chain is a "key chain" block.
type chain struct {
	keys ordered[int64, ospf.Key]
	line *line
	bad  *line // the first that is not understood
	// timed is the first line with a lifetime.
	timed *line
}

func (r *router) enterChain(a args) error {
	c := r.chains.at(a[0])
	c.line = r.line
	var k *ospf.Key
	inKey := func(do func(a args) error) func(args) error {
		return func(a args) error {
			if k == nil || do(a) != nil {
				c.bad = cmp.Or(c.bad, r.line)
			}
			return nil
		}
	}
	lifetime := func(from, until *time.Time, a args) (err error) {
		c.timed = cmp.Or(c.timed, r.line)
		*from, *until, err = parseLifetime(a)
		return err
	}
	r.block = block{kind: topLevel, commands: []command{
		{"key 0..2147483647", func(a args) error { k = c.keys.at(a.number(0)); k.ID = uint32(a.number(0)); return nil }},
		{"key-string ...", inKey(func(a args) error { k.Secret = packet.Secret(strings.Join(a, " ")); return nil })},
		{"cryptographic-algorithm " + algorithms, inKey(func(a args) error { k.Algorithm = a.algorithm(0); return nil })},
		{"send-lifetime ...", inKey(func(a args) error { return lifetime(&k.SendFrom, &k.SendUntil, a) })},
		{"accept-lifetime ...", inKey(func(a args) error { return lifetime(&k.AcceptFrom, &k.AcceptUntil, a) })},
		{"exit", accept}, // it may close just the key
	}}
	return nil
}

// parseLifetime reads a start, and then an end, "infinite" or a duration.
func parseLifetime(a args) (from, until time.Time, err error) {
	const timeWords = 4
	if len(a) <= timeWords {
		return from, until, errUnknown
	}
	if from, err = parseTime(a[:timeWords]); err != nil {
		return from, until, err
	}
	err = run([]command{
		{"infinite", accept},
		{"duration 1..2147483646", func(a args) error { until = from.Add(time.Duration(a.number(0)) * time.Second); return nil }},
		{"...", func(a args) (err error) { until, err = parseTime(a); return err }},
	}, a[timeWords:])
	if err == nil && !until.IsZero() && !until.After(from) {
		err = errUnknown
	}
	return from, until, err
}

func parseTime(words []string) (t time.Time, err error) {
	for _, layout := range []string{"Jan 2", "2 Jan", "January 2", "2 January"} {
		if t, err = time.Parse("15:04:05 "+layout+" 2006", strings.Join(words, " ")); err == nil && t.Year() > 1970 && t.Year() < 3000 {
			return t, nil
		}
	}
	return t, errUnknown
}

func (r *router) chainKeys(name string) (keys []ospf.Key, err error) {
	const most = 256 // keeps the work of signLikeFRR small
	c := r.chains.values[name]
	switch {
	case c == nil:
		return nil, errors.New("no file defines its key chain")
	case c.bad != nil:
		return nil, fmt.Errorf("%s, in its key chain, is not understood", c.bad.place())
	case len(c.keys.keys) > most:
		return nil, fmt.Errorf("its key chain has more than %d keys", most)
	case c.timed != nil:
		r.warn(c.timed, "the chain's lifetimes are taken as UTC, while FRR uses local time")
	}
	for _, id := range slices.Sorted(slices.Values(c.keys.keys)) {
		keys = append(keys, *c.keys.at(id))
	}
	keys = signLikeFRR(keys)
	for _, k := range keys {
		if k.SendUntil.Equal(never) {
			r.warn(c.line, "FRR signs with the lowest valid ID, so it only accepts ID %d: send-until is set to 1970 for the same effect", k.ID)
		}
	}
	return keys, nil
}

// never is the send-until of a key that is only accepted.
var never = time.Unix(1, 0).UTC()

// signLikeFRR takes keys in the order of their IDs. Of those that are valid FRR signs with the first, and gospf with
// the one that started last. The two agree once each key starts when FRR would first sign with it.
func signLikeFRR(keys []ospf.Key) []ospf.Key {
	out := slices.Clone(keys)
	for i, k := range keys {
		if start, ok := firstTurn(k, keys[:i]); ok {
			out[i].SendFrom = start
		} else {
			out[i].SendFrom, out[i].SendUntil = time.Time{}, never
		}
	}
	return out
}

// firstTurn returns the first time at which k may be sent and none of the preferred keys may.
func firstTurn(k ospf.Key, preferred []ospf.Key) (time.Time, bool) {
	for at := k.SendFrom; sendable(k, at); {
		i := slices.IndexFunc(preferred, func(p ospf.Key) bool { return sendable(p, at) })
		if i < 0 {
			return at, true
		}
		if at = preferred[i].SendUntil; at.IsZero() {
			break
		}
	}
	return time.Time{}, false
}

func sendable(k ospf.Key, at time.Time) bool {
	return !at.Before(k.SendFrom) && (k.SendUntil.IsZero() || at.Before(k.SendUntil))
}

// useChain records a chain to write, and returns a name that no other has.
func (r *router) useChain(name string, keys []table) string {
	name = textfile.Printable(name)
	for {
		if have := r.usedChains.at(name); *have == nil || slices.EqualFunc(*have, keys, slices.Equal) {
			*have = keys
			return name
		}
		name += "+"
	}
}
