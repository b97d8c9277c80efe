package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/sim"
)

// formatVersion is that of scenario files and of the JSON output.
const formatVersion = 1

// Tables holds the parts of a scenario file that are not keys. It is exported only to be embedded.
type Tables struct {
	Version int `toml:"version,nonzero"`
	Runs    int `toml:"runs,nonzero"`
	Wires   []struct {
		Ends [2]int `toml:"ends"`
		Cost uint16 `toml:"cost,nonzero"`
	} `toml:"wire"`
	Events []struct {
		Kind   string        `toml:"kind"`
		At     time.Duration `toml:"at"`
		For    time.Duration `toml:"for"`
		Router int           `toml:"router"`
	} `toml:"event"`
}

// Load reads a scenario file.
func Load(path string) (*Plan, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text)
}

func parse(path string, text []byte) (*Plan, error) {
	keys := Keys()
	file := reflect.New(fileType(keys))
	places, err := tomlfile.Decode(path, text, file.Interface())
	if err != nil {
		return nil, err
	}
	tables := file.Elem().Field(0).Interface().(Tables)
	if tables.Version != 0 && tables.Version != formatVersion {
		return nil, places.Errorf("version", "this gospf reads version %d, not %d", formatVersion, tables.Version)
	}
	p := tables.plan()
	for i, key := range keys {
		values := file.Elem().Field(i + 1).Interface().([]string)
		if values == nil {
			continue
		}
		for j, v := range values {
			if namesFile(key.Name) && v != "" && !filepath.IsAbs(v) {
				values[j] = filepath.Join(filepath.Dir(path), v)
			}
		}
		if err := p.Set(key.Name, values...); err != nil {
			return nil, places.Errorf(key.Name, "%v", err)
		}
	}
	return p, nil
}

// fileType returns a struct of [Tables] and then a list for each key.
func fileType(keys []Key) reflect.Type {
	fields := []reflect.StructField{{Name: "Tables", Type: reflect.TypeFor[Tables](), Anonymous: true}}
	for i, key := range keys {
		fields = append(fields, reflect.StructField{
			Name: fmt.Sprint("Key", i), Type: reflect.TypeFor[[]string](), Tag: reflect.StructTag(fmt.Sprintf("toml:%q", key.Name)),
		})
	}
	return reflect.StructOf(fields)
}

func (t Tables) plan() *Plan {
	p := &Plan{Runs: t.Runs}
	for _, w := range t.Wires {
		p.wires = append(p.wires, sim.Wire{A: w.Ends[0], B: w.Ends[1], Cost: w.Cost})
	}
	for _, e := range t.Events {
		p.events = append(p.events, sim.Event{Kind: sim.EventKind(strings.ToLower(e.Kind)), At: e.At, For: e.For, Router: e.Router})
	}
	return p
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
