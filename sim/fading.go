package sim

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/gospf/gospf/sim/internal/mobility"
)

// An ordinary outdoor site: path loss of exponent 3, log-normal shadowing, and Nakagami fading with m = 2.
// Powers are multiples of the receiver's noise.
const (
	pairShadowing   = 4.0 // dB, fixed for a pair
	driftShadowing  = 2.0 // dB, which changes over driftTime
	senderShadowing = 1.5 // dB, fixed for a sender
	driftTime       = 5 * time.Second

	// detectable is the least power, over noise and interference, at which a frame's start is found: 4 dB.
	detectable = 2.512
	// atRange is the mean power at the radio's range. The 0.4 dB more is fitted to ns-3's 802.11a.
	atRange = 1.1 * detectable
	// negligible is the mean power below which a sender is left out, and farthest the same in ranges.
	negligible, farthest = 0.1, 6.0
	// leastChance is the share of frames that must arrive for two radios to have a link.
	leastChance = 0.05
)

// fading holds the mean power of each radio at each other.
type fading struct {
	rand    *rand.Rand
	radios  int
	senders []float64 // the factor of each one's power
	pairs   []shadow  // by the higher router and then the lower
	power   []float32 // by sender and then receiver
	// audiences are, by sender, the radios at which it is not negligible.
	audiences [][]int32
}

type shadow struct{ fixed, drift float32 }

func newFading(radios int, rng *rand.Rand) *fading {
	f := &fading{rand: rng, radios: radios, power: make([]float32, radios*radios), audiences: make([][]int32, radios)}
	for a := range radios {
		f.senders = append(f.senders, math.Pow(10, senderShadowing*rng.NormFloat64()/10))
		for range a {
			f.pairs = append(f.pairs, shadow{float32(pairShadowing * rng.NormFloat64()), float32(driftShadowing * rng.NormFloat64())})
		}
	}
	return f
}

// advance lets the shadows drift for a step, and works out the powers at these places.
func (f *fading) advance(step time.Duration, places []mobility.Point, radioRange float64) {
	const nearest = 10 // meters
	keep := math.Exp(-float64(step) / float64(driftTime))
	fresh := driftShadowing * math.Sqrt(1-keep*keep)
	clear(f.power)
	for a := range f.radios {
		f.audiences[a] = f.audiences[a][:0]
		for b := range a {
			distance := max(places[a].Distance(places[b]), nearest) / radioRange
			if distance > farthest {
				continue
			}
			s := &f.pairs[a*(a-1)/2+b]
			s.drift = float32(keep*float64(s.drift) + fresh*f.rand.NormFloat64())
			power := atRange * math.Exp(-float64(s.fixed+s.drift)*math.Ln10/10) / (distance * distance * distance)
			f.set(a, b, power*f.senders[a])
			f.set(b, a, power*f.senders[b])
		}
	}
}

func (f *fading) set(from, to int, power float64) {
	if power >= negligible {
		f.power[from*f.radios+to] = float32(power)
		f.audiences[from] = append(f.audiences[from], int32(to))
	}
}

func (f *fading) mean(from, to int) float64 { return float64(f.power[from*f.radios+to]) }

// draw returns the power of one frame.
func (f *fading) draw(from, to int, rng *rand.Rand) float64 {
	return f.mean(from, to) * (rng.ExpFloat64() + rng.ExpFloat64()) / 2
}

// chance returns the share of frames that arrive on a quiet channel.
func (f *fading) chance(from, to int) float64 {
	if f.mean(from, to) == 0 {
		return 0
	}
	x := 2 * detectable / f.mean(from, to)
	return (1 + x) * math.Exp(-x)
}
