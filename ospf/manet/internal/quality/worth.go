package quality

import "math"

const (
	// A link counts as (out · in)^-quietPower perfect ones for its air, more than ETX says. Among manyLinks the power is
	// sharedPower, since collisions take Hellos from good links too, and longer routes would make more of them. On the move
	// it is movingPower, since a link that loses some frames now may lose most before others hear of it.
	quietPower, sharedPower, movingPower = 1.3, 0.75, 2.15
	manyLinks                            = 6
	// A packet that is lost counts as lossHops. 802.11 gives it seven tries, but one fade or one hidden sender often
	// spoils several, so they are worth fewer.
	tries, lossHops = 6, 25
)

func (l *Link) power() float64 {
	resting := quietPower
	if len(l.channel.links) >= manyLinks {
		resting = sharedPower
	}
	return movingPower + (resting-movingPower)*l.channel.Rest()
}

// Hops returns how many perfect links this one is worth, by the air that it takes and the packets that it loses.
func (l *Link) Hops() float64 {
	out, in := l.Out(), l.In()
	// Only the way out loses packets. But the two directions fade together, so the way back tells of it too.
	lost := math.Pow(1-out*math.Sqrt(in), tries)
	return math.Pow(out*in, -l.power()) + lossHops*lost
}

// Noise returns about the standard error of the logarithm of Hops.
func (l *Link) Noise() float64 {
	variance := func(share float64) float64 { return (1 - share) / share }
	return l.power() * math.Sqrt((variance(l.Out())+variance(l.In()))/(2*max(l.heard.all, priorWeight)))
}
