package tomlfile

import (
	"errors"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"
)

type station struct {
	Name     string        `toml:"name,short"`
	Interval time.Duration `toml:"hello-interval,nonzero"`
	Cost     *uint16       `toml:"cost"`
	At       [2]float64    `toml:"at"`
}

type document struct {
	Addr     netip.Addr     `toml:"address"`
	On       bool           `toml:"on"`
	Secret   string         `toml:"secret,verbatim"`
	Since    time.Time      `toml:"since"`
	Weights  map[string]int `toml:"weights"`
	Spare    []station      `toml:"spare"`
	Stations []station      `toml:"station"`
}

func TestDecode(t *testing.T) {
	var got document
	places, err := Decode("f", []byte(`Address = " 10.0.0.1"
on = true
secret = " a "
since = 2030-01-31 12:00:00
weights.A = -1_000
spare = "x"
[[STATION]]
hello_interval = 0.5
[[station]]
hello-interval = "2 MS"
cost = 0x10
at = [1, 2.5]
`), &got)
	want := document{
		Addr: netip.MustParseAddr("10.0.0.1"), On: true, Secret: " a ", Since: time.Date(2030, 1, 31, 12, 0, 0, 0, time.UTC),
		Weights: map[string]int{"A": -1000}, Spare: []station{{Name: "x"}},
		Stations: []station{{Interval: time.Second / 2}, {Interval: 2 * time.Millisecond, Cost: new(uint16(16)), At: [2]float64{1, 2.5}}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, %v", got, err)
	}
	for path, want := range map[string]string{"station[1].cost": "f:11: station.cost: bad", "station[0].cost": "f:7: station.cost: bad"} {
		if got := places.Errorf(path, "bad").Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// The library's decoder is the judge. The daemon does without it, since it is large.
func TestASyntaxErrorNamesItsLine(t *testing.T) {
	const good = "on = true\r\n# a comment\n[[station]]\nname = \"\"\"a\nb\"\"\"\nat = [\n1,\n2]\nx = {y = 'z'}\n"
	compared := 0
	for cut := range len(good) {
		for _, text := range []string{good[:cut], good[:cut] + "\x00" + good[cut:], good[:cut] + "\n" + good[cut:]} {
			_, err := parse("f", []byte(text))
			got, refused := errors.AsType[*Error](err)
			want, faulty := errors.AsType[*toml.DecodeError](toml.Unmarshal([]byte(text), new(map[string]any)))
			if !refused || !faulty {
				continue
			}
			compared++
			if line, _ := want.Position(); got.Line != line {
				t.Errorf("%q: %v, want line %d", text, got, line)
			}
		}
	}
	if compared < len(good) {
		t.Errorf("only %d texts were refused", compared)
	}
}

func TestErrorsNamePlaceAndFix(t *testing.T) {
	for text, want := range map[string]string{
		"[[station]]\nhelo-interval = 1":     `f:2: station.helo-interval: unknown key: did you mean "hello-interval"?`,
		"[[station]]\nhello = 1":             `did you mean "hello-interval"?`,
		"[[station]]\nzzz = 1":               "use one of name, hello-interval, cost, at",
		"[[station]]\non = true":             "move it to the top of the file",
		"cost = 1":                           "move it under [[spare]]",
		"[[station]]\ncost = 65536":          `f:2: station.cost: "65536" is not a whole number from 0 to 65535`,
		"[[station]]\nhello-interval = 0":    "cannot be zero",
		"[[station]]\nhello-interval = -1":   "not a length of time",
		"[[station]]\nhello-interval = 1e99": "not a length of time",
		"[[station]]\nat = [1]":              "a list of 2",
		"spare = [\n'a',\n{cost = 'x'}]":     "f:3: spare.cost",
		"\naddress = 10.0.0.1":               "f:2: address: the value is not a number",
		"address = “10.0.0.1”":               "straight ones",
		"on = true\nON = false":              "f:2: ON: already set on line 1",
		"[station]\n[station]":               "double brackets",
		"on = [true]":                        "a single value",
		"weights = 1":                        "needs one table",
		strings.Repeat("a.", 40) + "a = 1":   "more than 32 parts",
		"router ospf":                        "f:1: ",
	} {
		if _, err := Decode("f", []byte(text), new(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
