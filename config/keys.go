package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Authentication is one key, or the name of a key chain.
type Authentication struct {
	KeyChain string `toml:"key-chain"`
	Key
	// ExtendedSequence uses RFC 7474 on OSPFv2, which guards against replays across restarts.
	ExtendedSequence bool `toml:"extended-sequence"`
	// FRR8Digest computes OSPFv3 digests as FRR before 9.1 does, with two bytes swapped.
	FRR8Digest bool `toml:"frr8-digest"`
	// PlainHMAC treats long keys as BIRD and FRR's OSPFv2 do, and not as RFC 5709 says.
	PlainHMAC bool `toml:"plain-hmac"`
	// AcceptUnsigned also serves routers that have no key yet.
	AcceptUnsigned bool `toml:"accept-unsigned"`
}

// KeyChain is a set of keys that take over from each other.
type KeyChain struct {
	Name string `toml:"name"`
	Keys []Key  `toml:"key"`
}

// Key is a secret, given in place or in a file, with its lifetimes. A zero time sets no bound.
type Key struct {
	ID        *uint32          `toml:"key-id"`    // the default is 1
	Algorithm packet.Algorithm `toml:"algorithm"` // the default is HMAC-SHA-256
	Secret    packet.Secret    `toml:"key,verbatim"`
	File      string           `toml:"key-file"`

	SendFrom    time.Time `toml:"send-from"`
	SendUntil   time.Time `toml:"send-until"`
	AcceptFrom  time.Time `toml:"accept-from"`
	AcceptUntil time.Time `toml:"accept-until"`
}

// Keys returns the keys that a names, after reading those that are in files. A nil a has none.
func (c *Config) Keys(a *Authentication) ([]ospf.Key, error) {
	if a == nil {
		return nil, nil
	}
	listed := []Key{a.Key}
	if a.KeyChain != "" {
		if listed = c.chain(a.KeyChain); len(listed) == 0 {
			return nil, fmt.Errorf("no [[key-chain]] with keys has name = %q: add one", a.KeyChain)
		}
	}
	keys := make([]ospf.Key, len(listed))
	for i, k := range listed {
		secret, err := k.secret()
		if err != nil {
			return nil, err
		}
		keys[i] = ospf.Key{
			AuthKey: packet.AuthKey{
				ID: k.id(), Algorithm: cmp.Or(k.Algorithm, packet.HMACSHA256), Secret: secret,
				ExtendedSequence: a.ExtendedSequence, SwappedProtocolID: a.FRR8Digest, PlainHMAC: a.PlainHMAC,
			},
			SendFrom: k.SendFrom, SendUntil: k.SendUntil, AcceptFrom: k.AcceptFrom, AcceptUntil: k.AcceptUntil,
			AcceptUnsigned: a.AcceptUnsigned,
		}
	}
	return keys, nil
}

func (c *Config) chain(name string) []Key {
	for _, chain := range c.KeyChains {
		if chain.Name == name {
			return chain.Keys
		}
	}
	return nil
}

func (k *Key) id() uint32 { return *cmp.Or(k.ID, new(uint32(1))) }

func (k *Key) secret() (packet.Secret, error) {
	if (k.File == "") == (len(k.Secret) == 0) {
		return nil, errors.New("set either key or key-file")
	}
	if k.File == "" {
		return k.Secret, nil
	}
	text, err := textfile.Read(k.File)
	if err != nil {
		return nil, fmt.Errorf("cannot read the key: %w", err)
	}
	secret := bytes.TrimRight(text, "\n")
	if len(secret) == 0 || bytes.Contains(secret, []byte("\n")) {
		return nil, fmt.Errorf("%s must hold the key on one line", k.File)
	}
	return secret, nil
}

func (v *checker) keyChain(at string, chain KeyChain) {
	if chain.Name == "" {
		v.fail(at+".name", "is missing: name the chain, so that interfaces can refer to it")
	}
	if len(chain.Keys) == 0 {
		v.fail(at, "has no keys: add a [[key-chain.key]] below it")
	}
	ids := map[uint32]bool{}
	for at, k := range each(at+".key", chain.Keys) {
		if repeats(ids, k.id()) {
			v.fail(at+".key-id", "two keys of the chain have ID %d: give each its own", k.id())
		}
		v.key(at, k)
	}
}

func (v *checker) key(at string, k *Key) {
	if _, err := k.secret(); err != nil {
		v.fail(at+".key-file", "%v", err)
	}
	if !k.SendUntil.IsZero() && !k.SendUntil.After(k.SendFrom) {
		v.fail(at+".send-until", "must be later than send-from")
	}
	if !k.AcceptUntil.IsZero() && !k.AcceptUntil.After(k.AcceptFrom) {
		v.fail(at+".accept-until", "must be later than accept-from")
	}
}

func (v *checker) authentication(at string, a *Authentication, version packet.Version) {
	if a == nil {
		return
	}
	at += ".authentication"
	if a.KeyChain == "" {
		v.key(at, &a.Key)
	} else if !reflect.ValueOf(a.Key).IsZero() {
		v.fail(at, "has both a key chain and settings of a key: move those into the chain")
	}
	keys, err := v.config.Keys(a)
	if err != nil && a.KeyChain != "" && v.config.chain(a.KeyChain) == nil {
		v.fail(at+".key-chain", "%v", err)
	}
	for _, k := range keys {
		if err := k.Validate(version); err != nil {
			v.fail(at, "%v", err)
		}
	}
}
