package mprospf

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/internal/radiotest"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

type ids = []packet.RouterID

const self = host.Self

var allRoles = Roles{Flooding: true, Adjacency: true, Topology: true, Willingness: 3}

type rig struct{ radiotest.Rig }

func using(roles Roles) func(*radio.Iface) { return func(on *radio.Iface) { Use(on, roles) } }

func newRig(roles Roles) rig { return rig{radiotest.New(packet.V3, using(roles))} }

func (r rig) addRadio(roles Roles) rig { return rig{r.AddRadio(using(roles))} }

// says is a neighbor's Hello. Its PMPR TLV has the same neighbors in the same order.
type says struct {
	symmetric                            ids
	relays, paths, adjacent, willingness byte
	cost                                 uint16
	synch                                bool
}

func (r rig) hear(from packet.RouterID, s says) {
	count, cost := byte(len(s.symmetric)), cmp.Or(s.cost, 10)
	pmpr := []byte{count, max(s.adjacent, s.paths), s.paths, flagUniform}
	if s.synch {
		pmpr[pmprFlagsAt] |= flagSynch
	}
	for _, id := range s.symmetric {
		pmpr = radio.AppendID(pmpr, id)
	}
	r.Hear(from, overlay.IncomingHello{Neighbors: s.symmetric, TLVs: []packet.TLV{
		{Type: typeFMPR, Value: []byte{cmp.Or(s.willingness, 3), count, s.relays, 0}},
		{Type: typeMetric, Value: be.AppendUint16([]byte{0, flagUniform}, cost)},
		{Type: typePMPR, Value: be.AppendUint16(pmpr, cost)},
	}})
}

// chosen sends a Hello, and returns its Flooding-MPRs and its Path-MPRs.
func (r rig) chosen() string {
	a := r.announced()
	var paths ids
	for k := range a.paths {
		paths = append(paths, a.all.At(k))
	}
	return host.Numbers(a.symmetric[:a.relays], paths)
}

func (r rig) announced() announcement {
	h := r.Hello()
	a, err := parse(h.Neighbors, h.TLVs[0].Value, h.TLVs)
	if err != nil {
		panic(err)
	}
	return a
}

func (r rig) fact(name string) string { return host.Fact(r.On.Router.Report().Links[0].Facts, name) }

func TestRFC5449_6_TLVsAreWrittenInTheOrderOfTheRoles(t *testing.T) {
	r := newRig(allRoles)
	written := func() string {
		h := r.Hello()
		return fmt.Sprintf("%d %x %x %x", h.Neighbors, h.TLVs[0].Value, h.TLVs[1].Value, h.TLVs[2].Value)
	}
	host.Want(t, "alone", written(), "[] 03000000 0002000a 00000000")
	r.hear(1, says{})
	r.hear(2, says{symmetric: ids{self}, cost: 7})
	r.hear(3, says{symmetric: ids{self}, cost: 8})
	r.hear(6, says{symmetric: ids{self, 9}, cost: 9})
	r.Move(overlay.ExStart, 3)
	r.On.Peer(3).SetCost(20)
	host.Want(t, "four neighbors", written(), "[6 2 3 1] 03030100 0000000a000a0014 03020100"+"000000060000000300000002"+"000900080007")
	r.Set.StubRouter = true
	host.Want(t, "a stub router's metric", fmt.Sprintf("%x", r.Hello().TLVs[1].Value), "0002fffe")
	r.Hear(2, overlay.IncomingHello{Neighbors: ids{self}, TLVs: []packet.TLV{{Type: typeFMPR, Value: []byte{3, 1, 0, 0}}}})
	host.Want(t, "a cost that is not told", r.announced().back.at(2), unknownCost)
}

func TestRFC5449_5_2_7_EachChangeInAHelloIsFollowed(t *testing.T) {
	r := newRig(allRoles)
	r.hear(1, says{symmetric: ids{self, 9}})
	r.hear(2, says{symmetric: ids{self}})
	host.Want(t, "at first", r.chosen(), "[1] [1]")
	r.hear(2, says{symmetric: ids{self, 9}})
	host.Want(t, "a tie changes nothing", r.chosen(), "[1] [1]")
	r.hear(2, says{symmetric: ids{self, 9}, willingness: 4})
	host.Want(t, "more willing", r.chosen(), "[2] [2]")
	r.On.Peer(2).SetWeak(true)
	host.Want(t, "a weak link", r.chosen(), "[1] [1]")
	r.hear(2, says{symmetric: ids{self, 9}, willingness: 4, cost: 5})
	host.Want(t, "a cheaper path", r.chosen(), "[1] [2]")
	r.hear(1, says{symmetric: ids{self, 8}})
	host.Want(t, "another neighbor of its own", r.chosen(), "[1 2] [1 2]")
	r.On.Peer(1).SetIncompatible(true)
	host.Want(t, "another overlay", r.chosen(), "[2] [2]")
	host.Want(t, "the report", host.Numbers(r.On.Router.Report().Links[0].Relays)+r.fact("path-mprs"), "[2]0.0.0.2")

	r.Hear(2, overlay.IncomingHello{Neighbors: ids{self}})
	host.Want(t, "a Hello without TLVs", r.chosen()+r.Warnings(), "[2] [2]")
	for range 2 {
		r.Hear(2, overlay.IncomingHello{Neighbors: ids{self}, TLVs: []packet.TLV{{Type: typeFMPR, Value: []byte{3, 2, 0, 0}}}})
		host.Want(t, "a malformed one", r.chosen()+r.Warnings(), "[2] [2]2: "+errCounts.Error())
	}
	r.hear(2, says{symmetric: ids{9}})
	host.Want(t, "one-way", r.fact("path-mprs")+r.chosen(), "none[] []")
}

func TestTiesGoToNeighborsThatAreInUse(t *testing.T) {
	for name, c := range map[string]struct {
		roles   Roles
		prepare func(rig)
		want    string
	}{
		"else to the highest ID": {allRoles, func(rig) {}, "[2] [2]"},
		"an adjacent one":        {allRoles, func(r rig) { r.Move(overlay.Full, 1) }, "[1] [1]"},
		"one that chose us":      {allRoles, func(r rig) { r.hear(1, says{symmetric: ids{self, 9}, paths: 1}) }, "[2] [1]"},
		"before an adjacent one": {allRoles, func(r rig) {
			r.Move(overlay.Full, 2)
			r.hear(1, says{symmetric: ids{self, 9}, paths: 1})
		}, "[2] [1]"},
		"but not before a more willing one": {allRoles, func(r rig) {
			r.hear(1, says{symmetric: ids{self, 9}, paths: 1})
			r.hear(2, says{symmetric: ids{self, 9}, willingness: 4})
		}, "[2] [2]"},
	} {
		r := newRig(c.roles)
		r.hear(1, says{symmetric: ids{self, 9}})
		r.hear(2, says{symmetric: ids{self, 9}})
		c.prepare(r)
		host.Want(t, name, r.chosen(), c.want)
	}
}

func TestNoRelayIsChosenForALinkThatIsAboutToBeTwoWay(t *testing.T) {
	r := newRig(allRoles)
	r.hear(1, says{symmetric: ids{self, 9}})
	r.hear(9, says{symmetric: ids{1}})
	host.Want(t, "the first Hello that lists it", r.chosen(), "[] []")
	host.Want(t, "if it stays one-way", r.chosen(), "[1] [1]")
}

func TestRFC5449_5_3_And5_4_RolesDecideAdjacenciesLinksAndRelaying(t *testing.T) {
	for _, c := range []struct {
		roles                        Roles
		adjacent, advertised, relays string
	}{
		{allRoles, "[1 2 3 4]", "[1 3 4]", "[1] [2]"},
		{Roles{Flooding: true}, "[1 2 3 4 6]", "[1 2 3 4 6]", "[1] [2]"},
		{Roles{Topology: true}, "[1 2 3 4 6]", "[1 3]", "[1 2 3 4 6] [1 2 3 4 6]"},
		{Roles{Adjacency: true}, "[1 2 3 4]", "[1 2 3 4 6]", "[1 2 3 4 6] [1 2 3 4 6]"},
	} {
		r := newRig(c.roles)
		r.hear(1, says{symmetric: ids{self, 9}})
		r.hear(2, says{symmetric: ids{self}, relays: 1})
		host.Want(t, "a relay's links stay", r.Area.Changes(), 0)
		for _, want := range []overlay.Change{overlay.ChangedLinks, 0} {
			r.hear(3, says{symmetric: ids{self}, paths: 1, cost: 10 + uint16(want)})
			host.Want(t, "chosen as Path-MPR", r.Area.Changes(), want)
			r.hear(4, says{symmetric: ids{self}, synch: true, cost: 10 + uint16(want)})
			host.Want(t, "a Synch router", r.Area.Changes(), want)
		}
		r.hear(6, says{symmetric: ids{1, self}, relays: 1, paths: 1})
		r.Hello()
		name, report := fmt.Sprintf("%+v", c.roles), r.On.Router.Report().Links[0]
		host.Want(t, name+": adjacent", r.Adjacent(), c.adjacent)
		host.Want(t, name+": relays", host.Numbers(report.Relays, report.RelayFor), c.relays)
		host.Want(t, name+": Path-MPR for", r.fact("path-mpr-for"), "0.0.0.3")
		host.Want(t, name+": the role is told", r.fact("synch-router") == "no", c.roles.Adjacency)
		r.Move(overlay.Full, 1, 2, 3, 4, 6)
		host.Want(t, name+": advertised", r.Advertised(), c.advertised)

		both, rules := c.roles.Flooding && c.roles.Adjacency, r.Hooks.Flooding
		host.Want(t, name+": §5.4.1", rules.NoSendBack, c.roles.Flooding)
		host.Want(t, name+": §5.4.2", [2]bool{r.On.Flooding.AckAdjacent, rules.RetransmitJitter == 1250*time.Millisecond}, [2]bool{both, both})
	}
}

func TestRFC5449_5_3_2_AnAdjacencyThatTheNeighborDoesNotListEnds(t *testing.T) {
	listed, unlisted := says{symmetric: ids{self}, adjacent: 1}, says{symmetric: ids{1, self}, adjacent: 1}
	for name, c := range map[string]struct {
		state        overlay.State
		wait         time.Duration
		first, then  says
		incompatible bool
		want         int
	}{
		"listed":                    {overlay.Full, time.Minute, listed, listed, false, 0},
		"no longer listed":          {overlay.ExStart, 0, listed, unlisted, false, 1},
		"not yet listed":            {overlay.Exchange, 6 * time.Second, unlisted, unlisted, false, 0},
		"never listed":              {overlay.Exchange, 6*time.Second + 1, unlisted, unlisted, false, 1},
		"our DD is yet to be heard": {overlay.ExStart, time.Minute, unlisted, unlisted, false, 0},
		"not adjacent":              {overlay.TwoWay, 0, listed, unlisted, false, 0},
		"one-way ends it anyway":    {overlay.Full, 0, listed, says{symmetric: ids{1}}, false, 0},
		"another overlay":           {overlay.Full, 0, listed, unlisted, true, 0},
	} {
		r := newRig(allRoles)
		r.hear(2, c.first)
		r.Area.Pass(time.Minute)
		r.Move(c.state, 2)
		r.On.Peer(2).SetIncompatible(c.incompatible)
		r.Area.Pass(c.wait)
		r.hear(2, c.then)
		host.Want(t, name, r.Peer(2).Resynchronized, c.want)
	}
	r := newRig(allRoles)
	r.Move(overlay.Full, 2)
	r.Area.Pass(time.Minute)
	r.Hear(2, overlay.IncomingHello{Neighbors: ids{self}, TLVs: []packet.TLV{{Type: typeFMPR, Value: []byte{3, 1, 0, 0}}}})
	host.Want(t, "without a PMPR TLV", r.Peer(2).Resynchronized, 0)
}

func TestRFC5449_5_6_TheSynchRouterIsTheHighestThatIsReachable(t *testing.T) {
	r := newRig(allRoles)
	want := func(what string, synch bool) {
		t.Helper()
		host.Want(t, what, r.announced().synch, synch)
		host.Want(t, what+", as reported", r.fact("synch-router") == "yes", synch)
	}
	r.hear(1, says{symmetric: ids{self}})
	r.Area.Reached[1], r.Area.Reached[self] = overlay.Reach{}, overlay.Reach{}
	want("before it has listened", false)
	want("then", true)
	host.Want(t, "it synchronizes with all", r.Adjacent(), "[1]")
	r.hear(6, says{})
	r.Area.Pass(6*time.Second - 1)
	want("a higher neighbor that may soon be two-way", false)
	r.Area.Pass(1)
	want("and is not", true)
	r.hear(6, says{symmetric: ids{self}})
	r.Area.Pass(time.Minute)
	want("and is", false)
	r.Move(overlay.Down, 6)
	r.Area.Advertise(9)
	want("a higher router out of reach", true)
	clear(r.Area.Reached)
	r.Area.Reached[7] = overlay.Reach{}
	want("one in reach", false)
	want("still", false)
	delete(r.Area.Reached, 7)
	want("no longer", true)

	other := newRig(Roles{Flooding: true})
	other.Hello()
	host.Want(t, "where other rules form adjacencies", other.announced().synch, false)
}

func TestRFC5449_5_5_AHybridChoosesEveryoneAndTwoRadiosChooseTogether(t *testing.T) {
	r := newRig(allRoles)
	second := r.addRadio(allRoles)
	r.hear(6, says{symmetric: ids{self, 7}, cost: 8})
	r.hear(8, says{})
	second.hear(6, says{symmetric: ids{self, 7}, cost: 4})
	second.hear(7, says{symmetric: ids{self, 6}, cost: 5})
	second.Move(overlay.Full, 7)
	a := r.announced()
	host.Want(t, "the PMPR TLV", fmt.Sprintf("%x %x %d %d", a.all, a.back.list, a.paths, a.adjacent), "0000000700000006 00050004 0 1")
	host.Want(t, "relays are for one radio", r.chosen()+second.chosen(), "[6] [][] []")
	r.Area.AddLink()
	host.Want(t, "with a wire", r.chosen()+r.fact("synch-router"), "[6] [6 7]yes, as a hybrid")
}

func TestANeighborThatAdvertisedLinksDoNotReachBecomesAdjacent(t *testing.T) {
	r := newRig(allRoles)
	for _, id := range (ids{6, 7, 8}) {
		r.hear(id, says{symmetric: ids{self}})
	}
	r.Move(overlay.Full, 6)
	r.Area.Advertise(6, self, 7)
	r.Area.Advertise(7, 6)
	host.Want(t, "before any Hello", r.Adjacent(), "[6]")
	for range 6 {
		r.Hello()
		r.Area.Pass(2 * time.Second)
	}
	host.Want(t, "for two dead intervals", r.Adjacent(), "[6]")
	r.Area.Pass(1)
	host.Want(t, "after them", r.Adjacent(), "[6 8]")
	r.Move(overlay.Full, 8)
	r.Hello()
	r.Move(overlay.TwoWay, 8)
	host.Want(t, "the wait starts again when that adjacency ends", r.Adjacent(), "[6]")
}

func TestRFC5449_6_TLVsAreTakenDownToTheirLeastLengthAndNoFurther(t *testing.T) {
	for name, c := range map[string]struct {
		typ   uint16
		value string
	}{
		"a cost for each":      {typeMetric, "0000" + "00010002"},
		"one for all":          {typeMetric, "0002" + "0001"},
		"no neighbors":         {typePMPR, "00000002"},
		"a cost for each ID":   {typePMPR, "02020200" + "0000000100000002" + "00010002"},
		"one cost for all IDs": {typePMPR, "02010002" + "0000000100000002" + "0001"},
	} {
		value, _ := hex.DecodeString(c.value)
		for n := range len(value) + 1 {
			_, err := parse(ids{1, 2}, []byte{3, 2, 2, 0}, []packet.TLV{{Type: c.typ, Value: value[:n:n]}})
			host.Want(t, fmt.Sprint(name, " in ", n, " bytes"), err == nil, n == len(value))
		}
	}
	_, err := parse(nil, []byte{3, 0, 0}, nil)
	host.Want(t, "a short FMPR TLV", err, errCounts)
	_, err = parse(nil, []byte{3, 0, 0, 0}, []packet.TLV{{Type: typeMetric, Value: []byte{0, 0}}, {Type: 99}})
	host.Want(t, "no costs, and an unknown TLV", err, nil)
}

func TestEachPartOfAHelloAloneHasTheSelectionRunAgain(t *testing.T) {
	r := newRig(allRoles)
	hear := func(metric ...byte) uint16 {
		r.Hear(1, overlay.IncomingHello{Neighbors: ids{self}, TLVs: []packet.TLV{{Type: typeFMPR, Value: []byte{3, 0, 0, 0}}, {Type: typeMetric, Value: metric}}})
		return r.announced().back.at(0)
	}
	host.Want(t, "a cost for all its links, before it has ours", []uint16{hear(0, flagUniform, 0, 7), hear(0, flagUniform, 0, 8), hear(0, 0)}, []uint16{7, 8, unknownCost})

	r.hear(2, says{symmetric: ids{self, 9}})
	host.Want(t, "a relay", r.chosen(), "[2] [2]")
	r.Area.Changes()
	r.hear(2, says{symmetric: ids{self, 9}, relays: 1})
	r.Hello()
	host.Want(t, "that chooses us", host.Numbers(r.On.Router.Report().Links[0].RelayFor), "[2]")
	r.hear(2, says{symmetric: ids{9}})
	r.Hello()
	r.Move(overlay.TwoWay, 2)
	host.Want(t, "after a break it is chosen anew", fmt.Sprint(r.On.Router.Report().Links[0].Relays, r.fact("path-mprs")), "[]none")
}
