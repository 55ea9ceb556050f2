package cluster

import "math"

// depth is how many times thinner than its sides a valley is at least. A bend
// in an even band of points shows as a shallower one.
const depth = 4

// significant returns the log likelihood ratio at which a valley among n points
// is believed. The more points, the more places where chance could open one.
func significant(n int) float64 { return 2.5 + math.Log(float64(n)) }

// deepestValley looks among sorted values, from position lo to position hi, for
// the stretch that is most surely thinner than both its sides. It returns the
// position of the first value past its widest gap, and the evidence for it as a
// log likelihood ratio.
func deepestValley(sorted []float64, lo, hi int) (cut int, evidence float64) {
	for gaps := 1; gaps <= hi-lo && gaps <= len(sorted)/4+1; gaps *= 2 {
		from := widest(sorted, lo, hi, gaps)
		to := from + gaps
		width := sorted[to] - sorted[from]
		var left, right float64
		// A side is taken whole and in part, since its far tail may be thin too.
		for _, share := range [...]float64{1, 0.85, 0.5, 0.2} {
			n := int(share * float64(from))
			left = max(left, thinner(gaps, width, n, sorted[from]-sorted[from-n]))
			n = int(share * float64(len(sorted)-1-to))
			right = max(right, thinner(gaps, width, n, sorted[to+n]-sorted[to]))
		}
		if e := min(left, right); e > evidence {
			cut, evidence = widest(sorted, from, to, 1)+1, e
		}
	}
	return cut, evidence
}

// widest returns the start of the widest run of so many gaps between lo and hi.
func widest(sorted []float64, lo, hi, gaps int) int {
	best := lo
	for i := lo + 1; i+gaps <= hi; i++ {
		if sorted[i+gaps]-sorted[i] > sorted[best+gaps]-sorted[best] {
			best = i
		}
	}
	return best
}

// thinner returns the log likelihood ratio for m gaps in a width having a lower
// Poisson rate than n gaps in the length beside it, or 0 if they make no valley.
func thinner(m int, width float64, n int, length float64) float64 {
	a, b := float64(m), float64(n)
	if n < 4 || !(depth*a*length < b*width) {
		return 0
	}
	rate := (a + b) / (width + length)
	return a*math.Log(a/(width*rate)) + b*math.Log(b/(length*rate))
}

// scatterBetweenValleys cuts sorted values at their valleys, and sums the scatter of the pieces.
func scatterBetweenValleys(sorted []float64) float64 {
	const margin = 3
	cut, evidence := deepestValley(sorted, margin, len(sorted)-1-margin)
	if evidence < significant(len(sorted)) {
		return scatter(sorted)
	}
	return scatterBetweenValleys(sorted[:cut]) + scatterBetweenValleys(sorted[cut:])
}
