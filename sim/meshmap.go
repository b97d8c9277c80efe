package sim

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Map is the links of a mesh at rest, each with its measured quality. Any number of runs may share one.
type Map struct {
	radios, wired int
	chances       map[[2]int]float64 // of a frame, by sender and receiver
	wires         []Wire
}

// Routers returns the number of routers. Those with a radio are numbered first, in the order of their first links.
func (m *Map) Routers() int { return m.radios + m.wired }

// mapFile has what meshnet-lab's JSON and a NetJSON NetworkGraph say of links.
type mapFile struct {
	Metric string    `json:"metric"`
	Links  []mapLink `json:"links"`
}

type mapLink struct {
	Source, Target nodeName
	Type           string
	SourceTQ       *float64 `json:"source_tq"`
	TargetTQ       *float64 `json:"target_tq"`
	Cost           float64
	Properties     struct {
		Type string
		// As in OLSR, LQ is the share of the target's frames that the source hears, and NLQ the reverse.
		LQ, NLQ *float64
	}
}

// nodeName is a JSON string or number.
type nodeName string

func (n *nodeName) UnmarshalJSON(text []byte) error {
	*n = nodeName(bytes.Trim(text, `"`))
	return nil
}

func (l *mapLink) radio() bool {
	kind := strings.ToLower(cmp.Or(l.Type, l.Properties.Type))
	return kind == "" || kind == "wifi" || kind == "wireless" || kind == "radio"
}

// chances returns the shares of frames that arrive from the source and from the target.
func (l *mapLink) chances(metric string) (out, back float64) {
	both := 1.0
	if strings.Contains(strings.ToLower(metric), "etx") && l.Cost > 1 {
		both = 1 / math.Sqrt(l.Cost)
	}
	return *cmp.Or(l.SourceTQ, l.Properties.NLQ, &both), *cmp.Or(l.TargetTQ, l.Properties.LQ, &both)
}

// ParseMap reads the text of a map in meshnet-lab's JSON, or of a NetJSON NetworkGraph.
func ParseMap(text string) (*Map, error) {
	var file mapFile
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return nil, fmt.Errorf("it is not a map in meshnet-lab's JSON or NetJSON: %w", err)
	}
	if len(file.Links) == 0 {
		return nil, errors.New(`it has no "links"`)
	}
	m, index := &Map{chances: map[[2]int]float64{}}, map[nodeName]int{}
	indexOf := func(name nodeName) int {
		if _, known := index[name]; !known {
			index[name] = len(index)
		}
		return index[name]
	}
	for i := range file.Links {
		l := &file.Links[i]
		out, back := l.chances(file.Metric)
		switch {
		case l.Source == "" || l.Target == "" || l.Source == l.Target:
			return nil, fmt.Errorf(`link %d needs a "source" and a different "target"`, i+1)
		case !l.radio():
		case min(out, back) < 0 || max(out, back) > 1:
			return nil, fmt.Errorf("link %d has the qualities %v and %v, but each must be a share from 0 to 1", i+1, out, back)
		default:
			a, b := indexOf(l.Source), indexOf(l.Target)
			m.chances[[2]int{a, b}], m.chances[[2]int{b, a}] = out, back
		}
	}
	m.radios = len(index)
	for i := range file.Links {
		if l := &file.Links[i]; !l.radio() {
			m.wires = append(m.wires, Wire{A: indexOf(l.Source) + 1, B: indexOf(l.Target) + 1})
		}
	}
	m.wired = len(index) - m.radios
	if m.radios == 0 {
		return nil, errors.New(`it has no radio link: give those the type "wifi"`)
	}
	return m, within("the number of routers", m.Routers(), 2, maxRouters)
}
