package frrimport

import (
	"cmp"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// auth is the authentication of an interface, a virtual link or an area.
type auth struct {
	kind     string // "null", "simple", "message-digest", "key-chain", "trailer", or "" if not set
	line     *line  // that set the kind
	password string
	keys     []ospf.Key // message-digest keys, of which the last is sent, or the trailer's one
	chain    string
	keyLines map[*line]string // the kind that each is for
}

func newKey(id int64, algorithm packet.Algorithm, secret string) ospf.Key {
	return ospf.Key{AuthKey: packet.AuthKey{ID: uint32(id), Algorithm: algorithm, Secret: packet.Secret(secret)}}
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
		p.auth.keys = slices.DeleteFunc(p.auth.keys, func(k ospf.Key) bool { return int64(k.ID) == a.number(0) })
		p.auth.keys = append(p.auth.keys, newKey(a.number(0), packet.MD5, a[1]))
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
		p.auth = auth{kind: "trailer", line: l, keys: []ospf.Key{newKey(a.number(0), a.algorithm(1), a[2])}}
	}},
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
		keys = []ospf.Key{newKey(1, packet.Simple, a.password)}
	case "message-digest":
		if len(keys) > 1 {
			keys[len(keys)-1].SendFrom = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC) // the latest start is sent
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
	} else {
		result.flag("plain-hmac", slices.ContainsFunc(keys, needsPlainHMAC), false)
	}
	*t = append(*t, pair{"authentication", result.inline()})
	return nil, nil
}

// digestStyle has OSPFv3 digests made as the file's release of FRR makes them. 9.1 mended the protocol ID.
func (r *router) digestStyle(t *table, l *line) {
	switch {
	case r.frrMajor == 8, r.frrMajor == 9 && r.frrMinor == 0:
		t.flag("frr8-digest", true, false)
		r.warn(l, "frr8-digest is set, to match the digests of FRR before 9.1; remove it when no neighbor runs such a release")
	case r.frrMajor == 0:
		r.warn(l, "add frr8-digest = true if a neighbor runs FRR before 9.1, whose digests differ from RFC 7166")
	}
}

// needsPlainHMAC reports whether ospfd, which uses plain HMAC, would sign with a key otherwise than RFC 5709 says.
func needsPlainHMAC(k ospf.Key) bool {
	digestAndBlock := map[packet.Algorithm][2]int{
		packet.HMACSHA1: {sha1.Size, sha1.BlockSize}, packet.HMACSHA256: {sha256.Size, sha256.BlockSize},
		packet.HMACSHA384: {sha512.Size384, sha512.BlockSize}, packet.HMACSHA512: {sha512.Size, sha512.BlockSize},
	}[k.Algorithm]
	return len(k.Secret) > digestAndBlock[0] && len(k.Secret) <= digestAndBlock[1]
}

func keyTables(keys []ospf.Key, v packet.Version) (tables []table, err error) {
	if len(keys) == 0 || len(keys[0].Secret) == 0 {
		return nil, errors.New("authentication is on, but no key is set")
	}
	for _, k := range keys {
		// FRR cuts a long key short.
		if limit := map[packet.Algorithm]int{packet.Simple: 8, packet.MD5: 16}[k.Algorithm]; limit > 0 && len(k.Secret) > limit {
			k.Secret = k.Secret[:limit]
		}
		if err := k.Validate(v); err != nil {
			return nil, err
		}
		if !utf8.Valid(k.Secret) {
			return nil, errors.New("FRR cuts the key short in the middle of a character")
		}
		t := table{{"algorithm", tomlfile.Quote(k.Algorithm.String())}}
		if k.Algorithm != packet.Simple {
			t = append(t, pair{"key-id", fmt.Sprint(k.ID)})
		}
		t.text("key", string(k.Secret))
		t.time("send-from", k.SendFrom)
		t.time("send-until", k.SendUntil)
		t.time("accept-from", k.AcceptFrom)
		t.time("accept-until", k.AcceptUntil)
		tables = append(tables, t)
	}
	return tables, nil
}
