package config

import (
	"fmt"
	"path/filepath"
	"reflect"

	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/internal/textfile/tomlfile"
)

// Load reads and validates a file. Each line of an error names the file, the line, the key and the fix.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text)
}

// Parse is [Load] for a file's contents. Errors mention name, and key files are found relative to its folder.
func Parse(name string, contents []byte) (*Config, error) {
	text, err := textfile.Decode(contents)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return parse(name, text)
}

func parse(name string, text []byte) (*Config, error) {
	c := new(Config)
	places, err := tomlfile.Decode(name, text, c)
	if err != nil {
		return nil, err
	}
	c.eachKey(func(k *Key) {
		if k.File != "" && !filepath.IsAbs(k.File) {
			k.File = filepath.Join(filepath.Dir(name), k.File)
		}
	})
	if err := c.check(places); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Config) eachKey(f func(*Key)) {
	visit := func(a *Authentication) {
		if a != nil {
			f(&a.Key)
		}
	}
	for _, chain := range c.KeyChains {
		for i := range chain.Keys {
			f(&chain.Keys[i])
		}
	}
	for _, in := range c.Instances {
		for _, i := range in.Interfaces {
			visit(i.Authentication)
		}
		for _, a := range in.Areas {
			for _, link := range a.VirtualLinks {
				visit(link.Authentication)
			}
		}
	}
}

// Clone returns a copy that shares nothing with c but overlays.
func (c *Config) Clone() *Config {
	clone := *c
	unshare(reflect.ValueOf(&clone).Elem())
	return &clone
}

func unshare(v reflect.Value) {
	switch {
	case !v.CanSet():
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
	case v.Kind() == reflect.Pointer && !v.IsNil():
		fresh := reflect.New(v.Type().Elem())
		fresh.Elem().Set(v.Elem())
		unshare(fresh.Elem())
		v.Set(fresh)
	case v.Kind() == reflect.Slice && !v.IsNil():
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			unshare(v.Index(i))
		}
	}
}
