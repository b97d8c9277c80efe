package sweep

import "math"

// Estimate is a mean, and half the width of its 95% confidence interval.
// The mean of no values is NaN, and so is the margin of one.
type Estimate struct{ Mean, Margin float64 }

// estimate leaves out values that are NaN.
func estimate[T any](items []T, value func(T) float64) Estimate {
	var count, mean, squares float64
	for _, item := range items {
		if v := value(item); !math.IsNaN(v) {
			count++
			step := v - mean
			mean += step / count
			squares += step * (v - mean)
		}
	}
	switch count {
	case 0:
		return Estimate{math.NaN(), math.NaN()}
	case 1:
		return Estimate{mean, math.NaN()}
	}
	return Estimate{mean, studentT(int(count)-1) * math.Sqrt(squares/(count-1)/count)}
}

// studentT returns the 97.5th percentile of Student's t distribution.
func studentT(freedom int) float64 {
	if exact := []float64{12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262}; freedom <= len(exact) {
		return exact[freedom-1]
	}
	n := float64(freedom)
	return 1.95996 + 2.37227/n + 2.8225/(n*n) + 2.556/(n*n*n) // Fisher's expansion
}
