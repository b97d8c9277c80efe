// Package metric gives radio links their costs: from Hello loss, from length, or from the power that they need.
// It also keeps weak links from being relied on.
package metric

import "math"

// maxCost stays below 0xFFFF, which RFC 5449 uses for a cost that is not known.
const maxCost = 0xfffe

// pathLoss is the power of distance by which a signal fades, as in Mitelman and Zaslavsky's model.
const pathLoss = 4

// ETX returns the cost of a link over which these shares of packets arrive, one for each direction. It is the
// expected number of transmissions, times the cost of a perfect link.
func ETX(perfect uint16, out, in float64) uint16 {
	return clamp(math.Round(float64(perfect) / (out * in)))
}

// Distance returns a cost in proportion to a link's length, given as a share of the radio's range.
// A link of the whole range costs longest.
func Distance(longest uint16, share float64) uint16 {
	return clamp(math.Ceil(float64(longest) * share))
}

// Power returns a cost in proportion to the transmit power that a link needs, given its length as a share of the
// radio's range. A link of half the range has the cost given, and one of the whole range 16 times as much.
func Power(half uint16, share float64) uint16 {
	return clamp(math.Ceil(float64(half) * math.Pow(2*share, pathLoss)))
}

// shareAt returns the length, as a share of the range, at which a signal arrives this many dB above the floor.
func shareAt(margin float64) float64 { return math.Pow(10, -margin/(10*pathLoss)) }

func clamp(cost float64) uint16 {
	if math.IsNaN(cost) {
		return maxCost
	}
	return uint16(min(max(cost, 1), maxCost))
}
