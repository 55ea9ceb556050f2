package cluster

import (
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/dense"
)

// A cloud is n points of dim coordinates, stored row after row.
type cloud struct {
	n, dim int
	data   []float64
}

func newCloud(n, dim int) cloud { return cloud{n, dim, make([]float64, n*dim)} }

func (c cloud) row(i int) []float64 { return c.data[i*c.dim : (i+1)*c.dim] }

// column sets dst to coordinate k of every point, in ascending order.
func (c cloud) column(dst []float64, k int) {
	for i := range dst {
		dst[i] = c.data[i*c.dim+k]
	}
	slices.Sort(dst)
}

// pick returns a copy of the listed points.
func (c cloud) pick(rows []int) cloud {
	out := newCloud(len(rows), c.dim)
	for i, r := range rows {
		copy(out.row(i), c.row(r))
	}
	return out
}

// mean sets dst to the mean of the listed points.
func (c cloud) mean(dst []float64, rows []int) {
	clear(dst)
	for _, i := range rows {
		dense.AddScaled(dst, 1/float64(len(rows)), c.row(i))
	}
}

// nearest returns the position of the point nearest to p.
func (c cloud) nearest(p []float64) int {
	best, least := 0, math.Inf(1)
	for i := range c.n {
		if d := dense.Dist2(p, c.row(i)); d < least {
			best, least = i, d
		}
	}
	return best
}

// normalise copies the points with each coordinate mapped onto [0, 1]. It
// leaves out the coordinates that are constant up to rounding.
func normalise(points [][]float64) cloud {
	lo, hi := slices.Clone(points[0]), slices.Clone(points[0])
	for _, p := range points {
		for k, v := range p {
			lo[k], hi[k] = min(lo[k], v), max(hi[k], v)
		}
	}
	var varying []int
	for k := range lo {
		// Halves, because the full range may overflow.
		if hi[k]/2-lo[k]/2 > 0x1p-51*max(math.Abs(lo[k]), math.Abs(hi[k])) {
			varying = append(varying, k)
		}
	}
	c := newCloud(len(points), len(varying))
	for i, p := range points {
		row := c.row(i)
		for j, k := range varying {
			row[j] = (p[k]/2 - lo[k]/2) / (hi[k]/2 - lo[k]/2)
		}
	}
	return c
}

// scatter returns the sum of the squared deviations of values from their mean.
func scatter(values []float64) float64 {
	var mean, sum float64
	for _, v := range values {
		mean += v
	}
	mean /= float64(len(values))
	for _, v := range values {
		sum += (v - mean) * (v - mean)
	}
	return sum
}

// count returns 0, 1, … n−1.
func count(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
