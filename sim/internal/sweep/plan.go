package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/sim"
)

// maxRuns bounds the runs of a whole sweep.
const maxRuns = 10_000

// Plan is a scenario in which any key may have several values. The zero value is the default scenario, run once.
type Plan struct {
	// Runs is how many seeds each case gets.
	Runs   int
	axes   []axis
	wires  []sim.Wire
	events []sim.Event
}

type axis struct {
	key    Key
	values []string
}

// Case is one combination of a plan's values.
type Case struct {
	// Varied holds the keys that differ between cases, and Given all that the user set.
	Varied, Given []Setting
	// Ignored are the given keys that a movement file or a map overrules.
	Ignored  []string
	Scenario sim.Scenario
	Runs     int
}

// Setting is a key with its value as the user wrote it.
type Setting struct{ Key, Value string }

// Name tells a case from the others of its plan.
func (c Case) Name() string { return NameOf(c.Varied) }

// NameOf describes settings in a few words.
func NameOf(settings []Setting) string {
	var parts []string
	for _, s := range settings {
		if s.Key == "profile" {
			parts = append(parts, s.Value)
		} else {
			parts = append(parts, s.Key+" "+s.Value)
		}
	}
	return strings.Join(parts, ", ")
}

// SetList is [Plan.Set] for values with commas between them.
func (p *Plan) SetList(name, values string) error {
	if namesFile(name) && exists(values) {
		return p.Set(name, values)
	}
	return p.Set(name, strings.Split(values, ",")...)
}

// Set gives a key its values, in place of any that it had.
func (p *Plan) Set(name string, values ...string) error {
	key, ok := findKey(name)
	if !ok {
		return fmt.Errorf("there is no key %q", name)
	}
	if key.list {
		values = []string{strings.Join(values, ",")}
	}
	if len(values) == 0 || len(values) > maxRuns {
		return fmt.Errorf("needs from 1 to %d values, not %d", maxRuns, len(values))
	}
	a := axis{key: key}
	for _, value := range values {
		if value = strings.TrimSpace(value); value == "" {
			return errors.New("has an empty value")
		}
		if err := new(settings).set(key, value); err != nil {
			return err
		}
		if !namesFile(name) {
			value = strings.ToLower(value)
		}
		a.values = append(a.values, value)
	}
	p.axes = append(slices.DeleteFunc(p.axes, func(old axis) bool { return old.key == key }), a)
	return nil
}

// FileError is a file that a plan names and that cannot be used.
type FileError struct{ error }

// Cases returns every combination, checked. Keys vary in the order of [Keys], the last one fastest.
func (p *Plan) Cases() ([]Case, error) {
	if p.Runs < 0 {
		return nil, fmt.Errorf("runs is %d, but must be 1 or more", p.Runs)
	}
	keys := Keys()
	slices.SortFunc(p.axes, func(a, b axis) int { return slices.Index(keys, a.key) - slices.Index(keys, b.key) })
	count := 1
	for _, a := range p.axes {
		count = min(count*len(a.values), maxRuns+1)
	}
	if p.Runs > maxRuns || count*max(p.Runs, 1) > maxRuns {
		return nil, fmt.Errorf("the sweep has more than %d runs: shorten its lists, or lower runs", maxRuns)
	}
	cases, read := make([]Case, count), files{map[string]*sim.Movement{}, map[string]*sim.Map{}}
	for i := range cases {
		c := &cases[i]
		if err := p.fill(c, p.choose(c, i, count), read); err != nil {
			if count > 1 {
				err = fmt.Errorf("with %s: %w", c.Name(), err)
			}
			return nil, err
		}
	}
	return cases, nil
}

// choose picks the i-th of count combinations.
func (p *Plan) choose(c *Case, i, count int) settings {
	s := defaults()
	for _, a := range p.axes {
		count /= len(a.values)
		setting := Setting{a.key.Name, a.values[i/count%len(a.values)]}
		_ = s.set(a.key, setting.Value) // Set has checked it
		c.Given = append(c.Given, setting)
		if len(a.values) > 1 {
			c.Varied = append(c.Varied, setting)
		}
	}
	return s
}

// files holds those that cases have read, by path.
type files struct {
	movements map[string]*sim.Movement
	maps      map[string]*sim.Map
}

func (p *Plan) fill(c *Case, s settings, read files) (err error) {
	scenario, overlayErr := s.scenario()
	c.Scenario, c.Runs = scenario, max(p.Runs, 1)
	c.Scenario.Wires, c.Scenario.Events = p.wires, p.events
	if s.Movement != "" {
		if c.Scenario.Movement, err = readOnce(read.movements, s.Movement, sim.ParseMovement); err != nil {
			return err
		}
		err = c.overrule(s.Movement+" moves", c.Scenario.Movement.Nodes())
	}
	if err == nil && s.Map != "" {
		if c.Scenario.Map, err = readOnce(read.maps, s.Map, sim.ParseMap); err != nil {
			return err
		}
		err = c.overrule(s.Map+" has", c.Scenario.Map.Routers())
	}
	return cmp.Or(err, c.Scenario.Validate(), overlayErr)
}

func readOnce[T any](read map[string]*T, path string, parse func(string) (*T, error)) (*T, error) {
	if read[path] != nil {
		return read[path], nil
	}
	text, err := textfile.Read(path)
	if err != nil {
		return nil, FileError{err}
	}
	parsed, err := parse(string(text))
	if err != nil {
		return nil, FileError{fmt.Errorf("%s: %w", path, err)}
	}
	read[path] = parsed
	return parsed, nil
}

// overrule lets a file say how many routers there are, and where.
func (c *Case) overrule(fileSays string, nodes int) error {
	for _, given := range c.Given {
		switch {
		case given.Key == "nodes" && c.Scenario.Nodes != nodes:
			return fmt.Errorf("nodes is %d, but %s %d: leave nodes out", c.Scenario.Nodes, fileSays, nodes)
		case slices.Contains(movementKeys, given.Key):
			c.Ignored = append(c.Ignored, given.Key)
		}
	}
	c.Scenario.Nodes = nodes
	return nil
}
