package lab

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

const fileVersion = 1

// file is a lab's description. The tags are its keys.
type file struct {
	Version   int             `toml:"version"`
	Protocols []peer.Protocol `toml:"protocols"`
	Radio     radio           `toml:"radio"`
	Routers   []router        `toml:"router"`
	Links     []link          `toml:"link"`
	Areas     []area          `toml:"area"`
	Steps     []step          `toml:"step"`
}

// attachment is what all routers on a link or on the radio are configured with.
type attachment struct {
	Area  packet.AreaID `toml:"area"`
	Cost  uint16        `toml:"cost,nonzero"`
	Hello uint16        `toml:"hello-interval,nonzero"`
	Dead  uint16        `toml:"dead-interval,nonzero"`
}

type radio struct {
	Range float64 `toml:"range"`
	Loss  float64 `toml:"loss"`
	attachment
	profile.Settings
}

type router struct {
	Name     string         `toml:"name"`
	Kinds    []testbed.Kind `toml:"kind"`
	Position point          `toml:"position"`
	Area     *packet.AreaID `toml:"area"`
}

type link struct {
	Name    string        `toml:"name"`
	Routers []string      `toml:"routers"`
	Network *ospf.Network `toml:"network"`
	attachment
}

type area struct {
	ID      packet.AreaID  `toml:"id"`
	Type    ospf.AreaType  `toml:"type"`
	Summary *bool          `toml:"summary"`
	Ranges  []netip.Prefix `toml:"ranges"`
}

// step has exactly one of Move, Kill, Cut and Mend.
type step struct {
	Move string `toml:"move"`
	To   point  `toml:"to"`
	Kill string `toml:"kill"`
	Cut  string `toml:"cut"`
	Mend string `toml:"mend"`
}

// point is [x, y] in meters.
type point []float64

func (p point) position() netns.Position { return netns.Position{X: p[0], Y: p[1]} }
func (p point) String() string           { return fmt.Sprintf("(%g, %g)", p[0], p[1]) }

// load reads and checks the lab that o names, with o's replacements.
func load(o Options) (*file, error) {
	name, text := "the built-in lab", []byte(Example)
	if o.File != "" {
		var err error
		if text, err = textfile.Read(o.File); err != nil {
			return nil, err
		}
		name = o.File
	}
	return parse(name, text, o)
}

func parse(name string, text []byte, o Options) (*file, error) {
	f := &file{Version: fileVersion, Radio: radio{Range: 250}}
	places, err := tomlfile.Decode(name, text, f)
	if err != nil {
		return nil, err
	}
	f.Radio.Profile = cmp.Or(profile.Name(o.Profile), f.Radio.Profile)
	f.Radio.Scope = cmp.Or(profile.Scope(o.Scope), f.Radio.Scope)
	if o.Loss != nil {
		f.Radio.Loss = *o.Loss
	}
	f.fillIn()
	return f, f.check(places)
}

func lower[T ~string](word *T) { *word = T(strings.ToLower(string(*word))) }

// fillIn sets the defaults, and puts keywords in lower case.
func (f *file) fillIn() {
	if len(f.Protocols) == 0 {
		f.Protocols = []peer.Protocol{peer.V2, peer.V3}
	}
	for i := range f.Protocols {
		lower(&f.Protocols[i])
	}
	for i := range f.Links {
		l := &f.Links[i]
		l.Name = cmp.Or(l.Name, fmt.Sprint("eth", i+1))
		l.Hello = cmp.Or(l.Hello, 1)
		if l.Network == nil && len(l.Routers) == 2 {
			l.Network = new(ospf.PointToPoint)
		}
		l.Network = cmp.Or(l.Network, new(ospf.Broadcast))
	}
	for i := range f.Routers {
		r := &f.Routers[i]
		if len(r.Kinds) == 0 {
			r.Kinds = []testbed.Kind{testbed.Gospf}
		}
		for k := range r.Kinds {
			lower(&r.Kinds[k])
		}
		if areas := f.areasOf(*r); r.Area == nil && len(areas) > 0 {
			r.Area = new(slices.Min(areas))
		}
	}
}

// areasOf returns the area of each of r's links and of its radio.
func (f *file) areasOf(r router) (areas []packet.AreaID) {
	if r.Position != nil {
		areas = append(areas, f.Radio.Area)
	}
	for _, l := range f.Links {
		if slices.Contains(l.Routers, r.Name) {
			areas = append(areas, l.Area)
		}
	}
	return areas
}

func (a attachment) settings() peer.Interface {
	timers := ospf.Timers{Hello: time.Duration(a.Hello) * time.Second, Dead: time.Duration(a.Dead) * time.Second}
	return peer.Interface{Area: a.Area, Cost: int(a.Cost), Timers: timers}
}
