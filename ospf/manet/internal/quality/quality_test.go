package quality

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

// air runs a channel whose links pass these shares of Hellos.
type air struct {
	Channel
	rand   *rand.Rand
	shares []float64
	all    []*Link
}

func newAir(shares ...float64) *air {
	a := &air{rand: rand.New(rand.NewPCG(1, 2))}
	for _, share := range shares {
		a.open(share)
	}
	return a
}

func (a *air) open(share float64) *Link {
	a.shares, a.all = append(a.shares, share), append(a.all, a.Open(Radio{Router: packet.RouterID(len(a.all) + 1)}))
	return a.all[len(a.all)-1]
}

func (a *air) run(hellos int) {
	for range hellos {
		for i, l := range a.all {
			if a.rand.Float64() < a.shares[i] {
				l.Arrived(l.Silence(), l.Silence())
			} else {
				l.Missing()
			}
		}
		a.Sent()
	}
}

func TestAnEstimateIsCloseAndACleanLinkIsWorthOne(t *testing.T) {
	a := newAir(1, 0.8, 0.5, 0.2)
	a.run(200)
	for i, l := range a.all {
		if math.Abs(l.In()-a.shares[i]) > 0.1 {
			t.Errorf("a share of %v is taken for %.2f", a.shares[i], l.In())
		}
	}
	if a.all[0].Hops() != 1 || a.all[2].Hops() < 4 || a.Rest() < 0.9 {
		t.Errorf("links are worth %v and %v, and rest is %v", a.all[0].Hops(), a.all[2].Hops(), a.Rest())
	}
}

func TestANewLinkIsTrustedOnlyWhereLinksDoNotFade(t *testing.T) {
	clean, fading := newAir(1, 1), newAir(1, 0.6, 0.3)
	clean.run(50)
	fading.run(50)
	if sure, unsure := clean.open(1).Hops(), fading.open(1).Hops(); sure != 1 || unsure < 10 {
		t.Errorf("a new link is worth %v on a clean channel, and %v on a fading one", sure, unsure)
	}
}

func TestTheMemoryShortensWhenAGoodLinkEnds(t *testing.T) {
	a := newAir(1, 1)
	a.run(100)
	a.shares[1] = 0
	if a.run(seasoned); a.Memory() > 0.6*longMemory {
		t.Errorf("the memory is %v", a.Memory())
	}
}

func TestASuddenChangeIsFollowedDespiteALongMemory(t *testing.T) {
	a := newAir(1)
	a.run(200)
	a.shares[0] = 0.5
	if a.run(15); a.all[0].In() > 0.75 {
		t.Errorf("soon after the loss began, the share is %.2f", a.all[0].In())
	}
	a.run(200)
	a.shares[0] = 1
	if a.run(restingRun); a.all[0].In() < 0.99 {
		t.Errorf("soon after it ended, the share is %.2f", a.all[0].In())
	}
}

func TestTheWayOutFallsWithTheWayInUntilTheNextReport(t *testing.T) {
	a := newAir(1)
	a.run(20)
	l := a.all[0]
	l.Report(0.9)
	a.shares[0] = 0
	if a.run(5); math.Abs(l.Out()-0.9*l.In()) > 0.02 || l.In() > 0.85 {
		t.Errorf("in is %.2f, and out %.2f", l.In(), l.Out())
	}
}

func TestInstancesShareALinkUntilTheLastLetsGo(t *testing.T) {
	var c Channel
	radio := Radio{Router: 1}
	first, second := c.Open(radio), c.Open(radio)
	first.Close()
	if first != second || c.Open(Radio{Router: 1, Number: 2}) == first || c.Open(radio) != first {
		t.Error("a radio does not have just one link")
	}
	first.Close()
	if first.Close(); c.Open(radio) == first {
		t.Error("a link outlived its users")
	}
}

func TestOnlyASoleLinkIsGivenTheBenefitOfTheDoubt(t *testing.T) {
	a := newAir(0.5)
	a.run(200)
	const chance = 0.0001
	if spare, sole := a.all[0].Lifetime(chance, false), a.all[0].Lifetime(chance, true); spare > 18 || sole < 2*spare {
		t.Errorf("a link lives through %d missing Hellos, and a sole one through %d", spare, sole)
	}
}
