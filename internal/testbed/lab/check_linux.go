package lab

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// plainName suits an interface, a file, and a word in the configuration of each kind of router.
var plainName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,14}$`)

// reservedDevs are names that a link cannot give its interfaces.
var reservedDevs = []string{"lo", "all", "default", testbed.RadioDev}

type checker struct {
	*file
	places tomlfile.Places
	errs   []error

	routers, stations, links []string
}

func (f *file) check(places tomlfile.Places) error {
	switch {
	case f.Version != fileVersion:
		return places.Errorf("version", "is %d, and this gospf reads version %d", f.Version, fileVersion)
	case len(f.Routers) < 2 || len(f.Routers) > testbed.MaxRouters:
		return places.Errorf("router", "a lab needs 2 to %d of [[router]], and this has %d", testbed.MaxRouters, len(f.Routers))
	case len(f.Links) > testbed.MaxLinks:
		return places.Errorf("link", "a lab takes up to %d of [[link]], and this has %d", testbed.MaxLinks, len(f.Links))
	}
	c := &checker{file: f, places: places}
	c.checkProtocols()
	c.checkRadio()
	each(f.Routers, "router", c.checkRouter)
	each(f.Links, "link", c.checkLink)
	each(f.Areas, "area", c.checkArea)
	each(f.Steps, "step", c.checkStep)
	return errors.Join(c.errs...)
}

func each[T any](tables []T, key string, check func(path string, table T)) {
	for i, table := range tables {
		check(fmt.Sprintf("%s[%d]", key, i), table)
	}
}

func (c *checker) require(holds bool, path, format string, args ...any) {
	if !holds {
		c.errs = append(c.errs, c.places.Errorf(path, format, args...))
	}
}

func (c *checker) oneOf(path, what, word string, choices ...string) {
	fix := "there is none"
	if near := textfile.Nearest(word, choices); near != "" {
		fix = fmt.Sprintf("did you mean %q?", near)
	} else if len(choices) > 0 {
		fix = "use one of " + strings.Join(choices, ", ")
	}
	c.require(slices.Contains(choices, word), path, "%q is not %s: %s", word, what, fix)
}

func (c *checker) newName(path, name string, taken []string) {
	c.require(plainName.MatchString(name), path, "%q is not a name: use a letter, and then up to 14 letters, digits, - or _", name)
	c.require(!slices.Contains(taken, name), path, "%q is taken: choose another name", name)
}

func (c *checker) checkPoint(path string, p point) {
	c.require(len(p) == 2 && !math.IsNaN(p[0]-p[0]+p[1]-p[1]), path, "must be [x, y], in metres")
}

func (c *checker) checkProtocols() {
	for i, p := range c.Protocols {
		c.oneOf("protocols", "a protocol", string(p), string(peer.V2), string(peer.V3), string(peer.V3IPv4))
		again := slices.ContainsFunc(c.Protocols[:i], func(q peer.Protocol) bool { return q.IPv4() == p.IPv4() })
		c.require(!again, "protocols", "has two for the address family of %q: keep one", p)
	}
}

func (c *checker) checkRadio() {
	c.require(c.Radio.Range > 0, "radio.range", "is %g: use a length in metres, above 0", c.Radio.Range)
	c.require(c.Radio.Loss >= 0 && c.Radio.Loss <= 1, "radio.loss", "is %g: use a share from 0 to 1, such as 0.1", c.Radio.Loss)
	_, err := c.Radio.Resolve()
	c.require(err == nil, "radio", "%v", err)
	c.checkTimers("radio", c.Radio.attachment)
}

func (c *checker) checkTimers(path string, a attachment) {
	c.require(a.Dead == 0 || a.Dead > a.Hello, path+".dead-interval", "must be longer than the hello-interval of %d s", a.Hello)
}

func (c *checker) checkRouter(path string, r router) {
	c.newName(path+".name", r.Name, c.routers)
	c.routers = append(c.routers, r.Name)
	for _, k := range r.Kinds {
		c.oneOf(path+".kind", "a kind of router", string(k), string(testbed.Gospf), string(testbed.FRR), string(testbed.BIRD))
	}
	c.require(len(c.areasOf(r)) > 0, path, "%q is joined to nothing: give it a position, or name it in a [[link]]", r.Name)
	if r.Position != nil {
		c.stations = append(c.stations, r.Name)
		c.checkPoint(path+".position", r.Position)
		c.require(slices.Contains(r.Kinds, testbed.Gospf), path+".position", "only gospf routers have a radio")
	}
}

func (c *checker) checkLink(path string, l link) {
	c.newName(path+".name", l.Name, slices.Concat(c.links, reservedDevs))
	c.links = append(c.links, l.Name)
	c.require(len(l.Routers) > 0, path+".routers", "is missing: list the routers on the link")
	for i, name := range l.Routers {
		c.oneOf(path+".routers", "a router", name, c.routers...)
		c.require(!slices.Contains(l.Routers[:i], name), path+".routers", "lists %q twice", name)
	}
	c.oneOf(path+".network", "a network type of labs", l.Network.String(),
		ospf.Broadcast.String(), ospf.PointToPoint.String(), ospf.PointToMultipoint.String())
	c.require(*l.Network != ospf.PointToPoint || len(l.Routers) <= 2, path+".network", "point-to-point takes only two routers")
	c.checkTimers(path, l.attachment)
}

func (c *checker) checkArea(path string, a area) {
	c.require(a.ID != packet.Backbone || a.Type == ospf.NormalArea, path+".type", "the backbone must be a normal area")
	c.require(a.Summary == nil || a.Type != ospf.NormalArea, path+".summary", `applies only with type = "stub" or "nssa"`)
	same := slices.DeleteFunc(slices.Clone(c.Areas), func(b area) bool { return b.ID != a.ID })
	c.require(len(same) == 1, path+".id", "area %v is listed twice", a.ID)
	for _, p := range a.Ranges {
		c.require(p == p.Masked(), path+".ranges", "%v has bits set past its length: did you mean %v?", p, p.Masked())
	}
}

func (c *checker) checkStep(path string, s step) {
	actions := slices.DeleteFunc([]string{s.Move, s.Kill, s.Cut, s.Mend}, func(name string) bool { return name == "" })
	c.require(len(actions) == 1, path, "needs exactly one of move, kill, cut and mend")
	c.require(s.To == nil || s.Move != "", path+".to", "applies only with move")
	switch {
	case s.Move != "":
		c.oneOf(path+".move", "a router with a position", s.Move, c.stations...)
		c.checkPoint(path+".to", s.To)
	case s.Kill != "":
		c.oneOf(path+".kill", "a running router", s.Kill, c.routers...)
		c.routers = slices.DeleteFunc(c.routers, func(name string) bool { return name == s.Kill })
	case s.Cut != "":
		c.oneOf(path+".cut", "a link", s.Cut, c.links...)
	case s.Mend != "":
		c.oneOf(path+".mend", "a link", s.Mend, c.links...)
	}
}
