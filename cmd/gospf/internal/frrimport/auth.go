package frrimport

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf/packet"
)

// auth is the authentication of an interface, a virtual link or an area.
type auth struct {
	kind     string // "null", "simple", "message-digest", "key-chain", "trailer", or "" if not set
	line     *line  // that set the kind
	password string
	keys     []key // message-digest keys, of which the last is sent, or the trailer's one
	chain    string
	keyLines map[*line]string // the kind that each is for
}

type key struct {
	id                int64
	algorithm, secret string
	send, accept      [2]time.Time // from and until
}

// chain is a "key chain" block.
type chain struct {
	keys ordered[int64, key]
	bad  *line // the first that is not understood
	// timed is the first line with a lifetime.
	timed *line
}

func (a *auth) setType(kind string, l *line) { a.kind, a.line = cmp.Or(kind, "simple"), l }

func (a *auth) noteKey(l *line, kind string) {
	if a.keyLines == nil {
		a.keyLines = map[*line]string{}
	}
	a.keyLines[l] = kind
}

var v2AuthCommands = []paramCommand{
	{"authentication-key WORD", func(p *params, a args, l *line) {
		p.auth.password = a[0]
		p.auth.noteKey(l, "simple")
	}},
	{"message-digest-key 1..255 md5 WORD", func(p *params, a args, l *line) {
		p.auth.keys = slices.DeleteFunc(p.auth.keys, func(k key) bool { return k.id == a.number(0) })
		p.auth.keys = append(p.auth.keys, key{id: a.number(0), algorithm: "md5", secret: a[1]})
		p.auth.noteKey(l, "message-digest")
	}},
	{"authentication null|message-digest?", func(p *params, a args, l *line) { p.auth.setType(a[0], l) }},
}

func useChain(p *params, a args, l *line) {
	p.auth.kind, p.auth.line, p.auth.chain = "key-chain", l, a[1]
}

var chainCommand = paramCommand{"authentication key-chain|keychain WORD", useChain}

const algorithms = "md5|hmac-sha-1|hmac-sha-256|hmac-sha-384|hmac-sha-512"

var v3AuthCommands = []paramCommand{
	chainCommand,
	{"authentication key-id 1..65535 hash-algo " + algorithms + " key WORD", func(p *params, a args, l *line) {
		p.auth = auth{kind: "trailer", line: l, keys: []key{{id: a.number(0), algorithm: a[1], secret: a[2]}}}
	}},
}

func (r *router) enterChain(a args) error {
	c := r.chains.at(a[0])
	var k *key
	inKey := func(do func(a args) error) func(args) error {
		return func(a args) error {
			if k == nil || do(a) != nil {
				c.bad = cmp.Or(c.bad, r.line)
			}
			return nil
		}
	}
	r.block = block{kind: topLevel, commands: []command{
		{"key 0..2147483647", func(a args) error { k = c.keys.at(a.number(0)); k.id = a.number(0); return nil }},
		{"key-string ...", inKey(func(a args) error { k.secret = strings.Join(a, " "); return nil })},
		{"cryptographic-algorithm " + algorithms, inKey(func(a args) error { k.algorithm = a[0]; return nil })},
		{"send-lifetime ...", inKey(func(a args) error { c.timed = cmp.Or(c.timed, r.line); return parseLifetime(&k.send, a) })},
		{"accept-lifetime ...", inKey(func(a args) error { c.timed = cmp.Or(c.timed, r.line); return parseLifetime(&k.accept, a) })},
		{"exit", accept}, // it may close just the key
	}}
	return nil
}

// parseLifetime reads a start, and then an end, "infinite" or a duration.
func parseLifetime(life *[2]time.Time, a args) (err error) {
	const timeWords = 4
	if len(a) <= timeWords {
		return errUnknown
	}
	if life[0], err = parseTime(a[:timeWords]); err != nil {
		return err
	}
	err = run([]command{
		{"infinite", func(args) error { life[1] = time.Time{}; return nil }},
		{"duration 1..2147483646", func(a args) error { life[1] = life[0].Add(time.Duration(a.number(0)) * time.Second); return nil }},
		{"...", func(a args) (err error) { life[1], err = parseTime(a); return err }},
	}, a[timeWords:])
	if err == nil && !life[1].IsZero() && !life[1].After(life[0]) {
		return errUnknown
	}
	return err
}

func parseTime(words []string) (t time.Time, err error) {
	for _, layout := range []string{"Jan 2", "2 Jan", "January 2", "2 January"} {
		if t, err = time.Parse("15:04:05 "+layout+" 2006", strings.Join(words, " ")); err == nil && t.Year() > 1970 && t.Year() < 3000 {
			return t, nil
		}
	}
	return t, errUnknown
}

// authentication adds the authentication of an interface in an area to t. If it
// cannot, it returns the line that asks for it and the reason.
func (r *router) authentication(t *table, p *process, area packet.AreaID, a auth, owner string) (*line, error) {
	if inArea := p.areas.values[area]; a.kind == "" && inArea != nil && p.version == packet.V2 {
		a.kind, a.line = inArea.auth.kind, inArea.auth.line
	}
	for l, kind := range a.keyLines {
		r.keyUsed[l] = r.keyUsed[l] || kind == a.kind
	}
	keys, chainName := slices.Clone(a.keys), owner
	switch a.kind {
	case "", "null":
		return nil, nil
	case "simple":
		keys = []key{{id: 1, algorithm: "simple", secret: a.password}}
	case "message-digest":
		if len(keys) > 1 {
			keys[len(keys)-1].send[0] = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC) // the latest start is sent
		}
	case "key-chain":
		var err error
		if keys, err = r.chainKeys(a.chain); err != nil {
			return a.line, err
		}
		chainName = a.chain
	}
	tables, err := keyTables(keys, p.version)
	if err != nil {
		return a.line, err
	}
	r.hasSecrets = true
	result := tables[0]
	if len(tables) > 1 || a.kind == "key-chain" {
		result = table{{"key-chain", tomlfile.Quote(r.useChain(chainName, tables))}}
	}
	if p.version == packet.V3 {
		r.digestStyle(&result, a.line)
	}
	*t = append(*t, pair{"authentication", result.inline()})
	return nil, nil
}

func (r *router) digestStyle(t *table, l *line) {
	switch r.frrMajor {
	case 8:
		t.flag("frr8-digest", true, false)
		r.warn(l, "frr8-digest is set, to match FRR 8's digests; remove it when no neighbor runs FRR 8")
	case 0, 9:
		r.warn(l, "add frr8-digest = true if a neighbor runs FRR 8, whose digests differ from RFC 7166")
	}
}

func (r *router) chainKeys(name string) (keys []key, err error) {
	c := r.chains.values[name]
	switch {
	case c == nil:
		return nil, errors.New("no file defines its key chain")
	case c.bad != nil:
		return nil, fmt.Errorf("%s, in its key chain, is not understood", c.bad.place())
	case c.timed != nil:
		r.warn(c.timed, "the chain's lifetimes are taken as UTC, while FRR uses local time")
	}
	for _, id := range c.keys.keys {
		keys = append(keys, *c.keys.at(id))
	}
	return keys, nil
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

func keyTables(keys []key, v packet.Version) (tables []table, err error) {
	if len(keys) == 0 || keys[0].secret == "" {
		return nil, errors.New("authentication is on, but no key is set")
	}
	for _, k := range keys {
		// FRR cuts a long key short.
		if limit := map[string]int{"simple": 8, "md5": 16}[k.algorithm]; limit > 0 && len(k.secret) > limit {
			k.secret = k.secret[:limit]
		}
		check := packet.AuthKey{ID: uint32(k.id), Secret: packet.Secret(k.secret)}
		_ = check.Algorithm.UnmarshalText([]byte(k.algorithm)) // Validate reports a missing one
		if err := check.Validate(v); err != nil {
			return nil, err
		}
		if !utf8.ValidString(k.secret) {
			return nil, errors.New("FRR cuts the key short in the middle of a character")
		}
		t := table{{"algorithm", tomlfile.Quote(k.algorithm)}}
		if k.algorithm != "simple" {
			t = append(t, pair{"key-id", fmt.Sprint(k.id)})
		}
		t.text("key", k.secret)
		t.time("send-from", k.send[0])
		t.time("send-until", k.send[1])
		t.time("accept-from", k.accept[0])
		t.time("accept-until", k.accept[1])
		tables = append(tables, t)
	}
	return tables, nil
}
