package quality

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/packet"
)

// These tests give the rules of the estimate, and leave its constants free to be tuned.

// heard returns a link that has had a pattern of Hellos so many times. In it, + arrives and - is lost.
func heard(c *Channel, pattern string, times int) *Link {
	l := c.Open(Radio{Router: packet.RouterID(len(c.links) + 1)})
	hearMore(l, pattern, times)
	return l
}

func hearMore(l *Link, pattern string, times int) {
	for _, hello := range strings.Repeat(pattern, times) {
		if hello == '+' {
			l.Arrived(l.Silence(), l.Silence())
		} else {
			l.Missing()
		}
	}
}

func rested() *Channel {
	c := new(Channel)
	for range 1000 {
		c.Sent()
	}
	return c
}

func wantNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s: got %g, want %g within %g", what, got, want, within)
	}
}

func TestALossCountsTheSameWhetherItWasNoticedInTimeOrNot(t *testing.T) {
	noticed, unnoticed, late := heard(rested(), "+-+", 20), heard(rested(), "+-+", 20), heard(rested(), "+-+", 20)
	hearMore(noticed, "--+", 1)
	unnoticed.Arrived(2, 0)
	wantNear(t, "by the gap in the numbers", unnoticed.In(), noticed.In(), 1e-9)
	wantNear(t, "the channel's loss", unnoticed.channel.Loss(), 22.0/64, 0.01)
	host.Want(t, "Hellos", unnoticed.count, 63)

	hearMore(late, "---", 1)
	late.Arrived(1, 3)
	prompt := heard(rested(), "+-+", 20)
	hearMore(prompt, "-+++", 1)
	wantNear(t, "Hellos that were only late", late.In(), prompt.In(), 0.005)
	wantNear(t, "and of late", late.recent.with(0, 0), prompt.recent.with(0, 0), 0.06)

	gone := heard(rested(), "+", 20)
	hearMore(gone, "-", 50)
	wantNear(t, "a silence that never ends", gone.channel.Loss(), 0, 1e-9)
}

func TestMemoryIsCutOnceForEachGoodLinkThatComesOrGoes(t *testing.T) {
	cuts := func(c *Channel) float64 { return math.Round(math.Log(c.memory/longMemory) / math.Log(memoryCut)) }
	c := rested()
	wantNear(t, "at rest", c.Rest(), 1, 0)
	wantNear(t, "at the start", new(Channel).Rest(), 0, 0)
	hearMore(heard(c, "-+-", 30), "-", 30)
	l := heard(c, "+", seasoned)
	host.Want(t, "a poor link, and a new one", cuts(c), 0)
	hearMore(l, "+", 1)
	host.Want(t, "once that is good", cuts(c), 1)
	hearMore(l, "+", 20)
	hearMore(l, "-", seasoned-1)
	host.Want(t, "a short silence", cuts(c), 1)
	hearMore(l, "-", 1)
	host.Want(t, "a long one", cuts(c), 2)
	hearMore(l, "-", 20)
	host.Want(t, "a longer one", cuts(c), 2)

	for hellos, want := range map[int]bool{startup: false, startup + 1: true} {
		c = new(Channel)
		for range hellos {
			c.Sent()
		}
		before := c.Memory()
		heard(c, "+", 20)
		host.Want(t, fmt.Sprint("a link that comes after ", hellos, " Hellos of ours"), c.Memory() < before, want)
	}
}

func TestCleanAndFlawlessLinks(t *testing.T) {
	l := heard(rested(), "+", 2)
	host.Want(t, "too new", l.Flawless(), false)
	hearMore(l, "+--", 1)
	host.Want(t, "until its present silence", l.Flawless(), true)
	hearMore(l, "+", cleanRun-1)
	host.Want(t, "after a loss", l.Flawless() || l.Clean(), false)
	hearMore(l, "+", 1)
	host.Want(t, "after a run without", l.Clean(), true)

	steady := heard(rested(), "+++++++++++++++-", 20)
	hearMore(steady, "+", cleanRun)
	wantNear(t, "a run that chance explains leaves the estimate", steady.In(), 15.0/16, 0.02)
	for run, moving := range map[int]bool{restingRun: false, cleanRun: true} {
		mended := heard(rested(), "+-", 100)
		mended.channel.moving = moving
		hearMore(mended, "+", run-1)
		host.Want(t, "a good spell", mended.In() < 0.7, true)
		hearMore(mended, "+", 1)
		wantNear(t, "a run that neither chance nor fading explains", mended.In(), 1, 1e-9)
	}
}

func TestALossThatEndsOnAllLinksIsForgottenSooner(t *testing.T) {
	c := rested()
	var links []*Link
	for range 5 {
		links = append(links, heard(c, "+++++++-", 20))
	}
	for _, l := range links {
		c.Sent()
		host.Want(t, "while one still loses", links[0].In() < 0.95, true)
		hearMore(l, "+", cleanRun)
	}
	c.Sent()
	wantNear(t, "when none does", links[0].In(), 1, 1e-9)

	lone := heard(rested(), "+++++++-", 20)
	hearMore(lone, "+", cleanRun)
	lone.channel.Sent()
	wantNear(t, "a run that chance explains", lone.In(), 0.9, 0.04)
}

func TestALossyLinkCountsForLessAmongMany(t *testing.T) {
	c := rested()
	l := heard(c, "-+-+", 30)
	alone := l.Hops()
	for id := range packet.RouterID(manyLinks - 1) {
		wantNear(t, "among few", l.Hops(), alone, 0)
		c.Open(Radio{Router: 100 + id})
	}
	host.Want(t, "among many", l.Hops() > 1.2 && l.Hops() < 0.9*alone, true)
}

func TestAfterMovementTheMemoryGrowsSlowlyUntilItIsFull(t *testing.T) {
	c := new(Channel)
	c.Sent()
	wantNear(t, "at the start", c.Memory(), shortMemory+1, 0)
	c = rested()
	c.moved()
	c.Sent()
	wantNear(t, "after a cut", c.Memory(), longMemory*memoryCut+movingGrowth, 1e-9)
	for c.Memory() < longMemory {
		host.Want(t, "moving", c.moving, true)
		c.Sent()
	}
	host.Want(t, "once it is full", c.moving, false)
}

func TestWhatALinkIsWorth(t *testing.T) {
	for _, c := range []*Channel{rested(), new(Channel)} {
		l := heard(c, "+", seasoned)
		l.Report(0.5)
		power := movingPower + (quietPower-movingPower)*c.Rest()
		wantNear(t, "loss on the way out", l.Hops(), math.Pow(2, power)+lossHops/math.Pow(2, tries), 1e-9)
		wantNear(t, "its noise", l.Noise(), power/math.Sqrt(2*l.heard.all), 1e-9)
		hearMore(l, "-+", 4)
		l.Report(1)
		power = movingPower + (quietPower-movingPower)*c.Rest()
		lost := math.Pow(1-math.Sqrt(l.In()), tries)
		wantNear(t, "loss on the way in", l.Hops(), math.Pow(l.In(), -power)+lossHops*lost, 1e-9)
		wantNear(t, "its noise", l.Noise(), power*math.Sqrt((1/l.In()-1)/(2*l.heard.all)), 1e-9)
	}
}

func TestANewLinkStartsFromTheChannelAndThenStandsAlone(t *testing.T) {
	c := rested()
	heard(c, "++-", 200)
	c.Sent()
	l := heard(c, "", 0)
	wantNear(t, "at first", l.In(), math.Pow(1-c.Loss(), priorPower), 1e-9)
	hearMore(l, "+", seasoned)
	host.Want(t, "soon", l.In() > 0.7 && l.In() < 0.99, true)
	host.Want(t, "the channel's loss makes a silence likelier", l.Tolerated(0.01) >= Run(0.8, 0.01), true)
	hearMore(l, "+", 2*longMemory)
	wantNear(t, "in the end", l.In(), 1, 1e-9)

	young := heard(rested(), "+", 2)
	host.Want(t, "a young link may not have shown its loss", [2]int{young.Tolerated(0.001), young.Lifetime(0.001, false)}, [2]int{0, Run(0.5, 0.001)})
	hearMore(young, "+", seasoned-2)
	host.Want(t, "a seasoned one has", young.Lifetime(0.001, false), 0)
	host.Want(t, "runs", []int{Run(1, 0.01), Run(0.5, 0.01), Run(0.9, 0.002), Run(0, 0.5)}, []int{0, 6, 2, Run(least*least, 0.5)})
}
