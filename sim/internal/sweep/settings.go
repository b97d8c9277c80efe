// Package sweep turns the flags and the scenario file of `gospf sim` into runs, and their results into tables.
package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/sim"
)

// settings has a field for each key. A key is both a flag and a line of a scenario file.
type settings struct {
	Seed     uint64         `toml:"seed" help:"the first run's random seed"`
	Duration time.Duration  `toml:"duration" help:"seconds to simulate, warm-up included"`
	Warmup   *time.Duration `toml:"warmup" help:"seconds before measuring starts (default 40, or half a duration under 60)"`
	Settle   time.Duration  `toml:"settle" help:"seconds of calm to add at the end, to measure convergence"`
	Step     time.Duration  `toml:"step" help:"seconds between changes of the links"`

	Nodes     int           `toml:"nodes" help:"routers with a radio"`
	Area      area          `toml:"area" help:"width and height in meters"`
	Mobility  string        `toml:"mobility" help:"waypoint, walk, groups, static or grid"`
	Speed     float64       `toml:"speed" help:"top speed in m/s"`
	MinSpeed  *float64      `toml:"min-speed" help:"lowest speed in m/s (default a tenth of the top speed)"`
	Pause     time.Duration `toml:"pause" help:"seconds of rest before each move"`
	Groups    int           `toml:"groups" help:"number of groups, with --mobility groups"`
	Movement  string        `toml:"movement" help:"an ns-2 movement file, in place of the seven flags above"`
	Map       string        `toml:"map" help:"a mesh's links in meshnet-lab's JSON or NetJSON, in place of the eight flags above"`
	SpreadIDs bool          `toml:"spread-ids" help:"give routers IDs that are far apart"`

	Range       float64 `toml:"range" help:"radio range in meters"`
	RangeSpread float64 `toml:"range-spread" help:"shorten each sender's range by up to this share, which makes one-way links"`
	Loss        float64 `toml:"loss" help:"share of multicast frames lost at each receiver; unicast is retried"`
	EdgeLoss    float64 `toml:"edge-loss" help:"further share lost at the edge of the range"`
	LossBytes   int     `toml:"loss-bytes" help:"length of routing frame that loss and edge-loss hold for; longer ones lose more"`
	Rate        float64 `toml:"rate" help:"kbit/s of a shared channel with queues and collisions (default no limit)"`
	Queue       int     `toml:"queue" help:"frames that may wait at a radio, with --rate"`
	Tries       int     `toml:"tries" help:"how often a unicast frame is tried (default 7)"`
	Fading      bool    `toml:"fading" help:"802.11a outdoors: shadowing, fading, collisions and ARP, at 6000 kbit/s unless --rate is given"`

	Gateways   int `toml:"gateways" help:"radio routers that stand still, each with a wire to one core router"`
	WiredNodes int `toml:"wired-nodes" help:"routers without a radio, for a scenario's wires"`

	Flows       int     `toml:"flows" help:"data flows between random pairs"`
	FlowRate    float64 `toml:"flow-rate" help:"packets a second in each flow"`
	FlowBytes   int     `toml:"flow-bytes" help:"UDP payload of a data packet"`
	FlowShuffle bool    `toml:"flow-shuffle" help:"pick a new pair for each data packet"`

	Protocol      string        `toml:"protocol" help:"v2, v3-ipv4, v3-ipv6, or v2+v3 for both at once"`
	Hello         time.Duration `toml:"hello-interval"`
	Dead          time.Duration `toml:"dead-interval"`
	Retransmit    time.Duration `toml:"retransmit-interval"`
	MinLSInterval time.Duration `toml:"min-ls-interval"`
	MinLSArrival  time.Duration `toml:"min-ls-arrival"`
	profile.Settings
}

// movementKeys are those that a movement file or a map overrules.
var movementKeys = []string{"area", "mobility", "speed", "min-speed", "pause", "groups"}

var overlayHelp = map[string]string{
	"profile": fmt.Sprintf("the radio overlay: %s", strings.Trim(strings.ReplaceAll(fmt.Sprint(profile.Names()), " ", ", "), "[]")),
	"scope":   "how far updates go: none, dls, nsls, hsls, afhsls or adaptive",
	"timers":  "adaptive, fixed or aiamd",
	"metric":  "quality, fixed, etx, distance or power",
}

func defaults() settings {
	d := sim.Default()
	return settings{
		Seed: d.Seed, Duration: d.Duration, Step: d.Step,
		Nodes: d.Nodes, Area: area{d.Width, d.Height}, Mobility: string(d.Mobility), Speed: d.Speed, Groups: d.Groups,
		Range: d.Radio.Range, Queue: d.Radio.Queue, FlowRate: d.Flows.Rate, FlowBytes: d.Flows.Bytes,
		Protocol: string(d.Protocol),
	}
}

// Key is a setting that a flag or a scenario file can give.
type Key struct {
	Name, Help, Default string
	// Switch marks a key that is true or false.
	Switch bool
	// list marks a key whose one value is a list, and which therefore cannot be swept.
	list bool
}

// Keys returns every key, in the order of the manual.
func Keys() []Key {
	var keys []Key
	values := reflect.ValueOf(defaults())
	for _, f := range reflect.VisibleFields(values.Type()) {
		name, _, _ := strings.Cut(f.Tag.Get("toml"), ",")
		if name == "" || name == "-" {
			continue
		}
		key := Key{
			Name: name, Help: cmp.Or(f.Tag.Get("help"), overlayHelp[name], "as on a manet interface of gospfd"),
			Switch: f.Type.Kind() == reflect.Bool, list: f.Type.Kind() == reflect.Slice,
		}
		if v := values.FieldByIndex(f.Index); !v.IsZero() {
			key.Default = fmt.Sprint(v)
			if d, ok := v.Interface().(time.Duration); ok {
				key.Default = fmt.Sprint(d.Seconds())
			}
		}
		keys = append(keys, key)
	}
	return keys
}

// namesFile reports whether a key's values are paths.
func namesFile(key string) bool { return key == "movement" || key == "map" }

func findKey(name string) (Key, bool) {
	keys := Keys()
	if i := slices.IndexFunc(keys, func(k Key) bool { return k.Name == name }); i >= 0 {
		return keys[i], true
	}
	return Key{}, false
}

// set reads a value as a configuration file would.
func (s *settings) set(key Key, value string) error {
	literal := tomlfile.Quote(value)
	if key.list {
		literal = "[" + strings.ReplaceAll(literal, ",", `","`) + "]"
	}
	_, err := tomlfile.Decode("", []byte(key.Name+" = "+literal), s)
	if fault, ok := errors.AsType[*tomlfile.Error](err); ok {
		return errors.New(fault.Message)
	}
	return err
}

func (s settings) warmup() time.Duration {
	switch {
	case s.Warmup != nil:
		return *s.Warmup
	case s.Duration < time.Minute:
		return s.Duration / 2
	}
	return sim.Default().Warmup
}

// scenario leaves out the movement, the wires and the events.
func (s settings) scenario() (sim.Scenario, error) {
	s.RadioRange = cmp.Or(s.RadioRange, s.Range)
	out := sim.Scenario{
		Seed: s.Seed, Duration: s.Duration, Warmup: s.warmup(), Settle: s.Settle, Step: s.Step,
		Nodes: s.Nodes, Width: s.Area.width, Height: s.Area.height, Mobility: sim.Mobility(strings.ToLower(s.Mobility)),
		MinSpeed: s.Speed / 10, Speed: s.Speed, Pause: s.Pause, Groups: s.Groups,
		Radio: sim.Radio{
			Range: s.Range, RangeSpread: s.RangeSpread, Loss: s.Loss, EdgeLoss: s.EdgeLoss, LossBytes: s.LossBytes,
			Rate: s.Rate, Queue: s.Queue, Tries: s.Tries, Fading: s.Fading,
		},
		WiredNodes: s.WiredNodes, Gateways: s.Gateways, SpreadIDs: s.SpreadIDs,
		Flows:     sim.Flows{Count: s.Flows, Rate: s.FlowRate, Bytes: s.FlowBytes, Shuffle: s.FlowShuffle},
		Protocol:  sim.Protocol(strings.ToLower(s.Protocol)),
		Timers:    ospf.Timers{Hello: s.Hello, Dead: s.Dead, Retransmit: s.Retransmit, MinLSInterval: s.MinLSInterval, MinLSArrival: s.MinLSArrival},
		Positions: s.NeedsPosition(),
	}
	if s.MinSpeed != nil {
		out.MinSpeed = *s.MinSpeed
	}
	var err error
	out.Overlay, err = profile.New(s.Settings)
	return out, err
}

type area struct{ width, height float64 }

func (a area) String() string { return fmt.Sprintf("%gx%g", a.width, a.height) }

// UnmarshalText reads WIDTHxHEIGHT.
func (a *area) UnmarshalText(text []byte) error {
	width, height, _ := strings.Cut(strings.NewReplacer("X", "x", "×", "x", " ", "").Replace(string(text)), "x")
	w, errW := strconv.ParseFloat(width, 64)
	h, errH := strconv.ParseFloat(height, 64)
	if errW != nil || errH != nil {
		return fmt.Errorf(`%q is not a width and a height in meters, such as "1200x400"`, text)
	}
	*a = area{w, h}
	return nil
}
