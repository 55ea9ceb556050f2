package cluster

import (
	"cmp"
	"math"
	"slices"
)

const (
	// neighbours is the number of nearest points whose potentials are summed.
	neighbours = 10

	// reach is the number of nearest points to which a climb may step. It is
	// small so that a cluster of a few points keeps a peak of its own.
	reach = 3

	// stride bounds the square of a step, as a multiple of the squared distance
	// from the point stepped to to its own neighbours. A climb crosses no gulf.
	stride = 4
)

// A terrain is whitened points with their distances and nearest neighbours.
type terrain struct {
	cloud
	dist []float64 // squared, n by n
	k    int
	near []int // the k nearest to each point, nearest first
}

// survey measures the points, of which there are at least two. It reuses the
// buffers of an earlier survey of as many points.
func (t *terrain) survey(c cloud) {
	n := c.n
	t.cloud, t.k = c, min(neighbours, n-1)
	if t.dist == nil {
		t.dist, t.near = make([]float64, n*n), make([]int, n*t.k)
	}
	for i := range n {
		row := t.distances(i)[:i]
		c.distancesTo(row, c.row(i))
		for j, d := range row {
			t.dist[j*n+i] = d
		}
	}
	for i := range n {
		row, near, bound := t.distances(i), t.neighbours(i)[:0], math.Inf(1)
		for j, d := range row {
			if d >= bound || j == i {
				continue
			}
			near = near[:min(len(near)+1, t.k)]
			at := len(near) - 1
			for ; at > 0 && row[near[at-1]] > d; at-- {
				near[at] = near[at-1]
			}
			if near[at] = j; len(near) == t.k {
				bound = row[near[t.k-1]]
			}
		}
	}
}

func (t *terrain) distances(i int) []float64 { return t.dist[i*t.n : (i+1)*t.n] }

func (t *terrain) neighbours(i int) []int { return t.near[i*t.k : (i+1)*t.k] }

// radius returns the squared distance from point i to its neighbour of that rank, counted from 1.
func (t *terrain) radius(i, rank int) float64 {
	return t.distances(i)[t.neighbours(i)[min(rank, t.k)-1]]
}

// density sums, at each point, one Gaussian potential for each of its neighbours.
func (t *terrain) density() []float64 {
	density := make([]float64, t.n)
	for i := range density {
		density[i] = t.radius(i, 2*reach)
	}
	slices.Sort(density)
	variance := max(density[t.n/2], math.SmallestNonzeroFloat64)
	clear(density)
	for i := range density {
		for _, j := range t.neighbours(i) {
			density[i] += math.Exp(-t.distances(i)[j] / (2 * variance))
		}
	}
	return density
}

// climb moves from each point to its nearest denser neighbour until there is
// none, and returns the peak that each point reaches.
func (t *terrain) climb() []int {
	density, peak := t.density(), count(t.n)
	for i := range peak {
		for _, j := range t.neighbours(i)[:min(reach, t.k)] {
			higher := density[j] > density[i] || density[j] == density[i] && j < i
			if d := t.distances(i)[j]; higher && d <= stride*t.radius(j, reach-1) {
				peak[i] = j
				break
			}
		}
	}
	for i := range peak {
		for peak[i] != peak[peak[i]] {
			peak[i] = peak[peak[i]]
		}
	}
	return peak
}

// A pass is the way from the hill of point a to the hill of point b.
type pass struct {
	a, b   int
	length float64
}

// passes returns the shortest ways that link all the hills, shortest first. A
// way through thin ground counts as longer.
func (t *terrain) passes(peak []int) []pass {
	thin, waiting := make([]float64, t.n), make([]pass, 0, t.n)
	for i := range t.n {
		thin[i] = t.radius(i, reach) / 4
		if i > 0 {
			waiting = append(waiting, pass{b: i, length: math.Inf(1)})
		}
	}
	var passes []pass
	for last := 0; len(waiting) > 0; { // Prim's spanning tree
		row, hill, toll := t.distances(last), peak[last], thin[last]
		next, shortest := 0, math.Inf(1)
		for w := range waiting {
			p := &waiting[w]
			if peak[p.b] == hill {
				p.a, p.length = last, 0
			} else if d := row[p.b] + toll + thin[p.b]; d < p.length {
				p.a, p.length = last, d
			}
			if p.length < shortest {
				next, shortest = w, p.length
			}
		}
		p := waiting[next]
		if peak[p.a] != peak[p.b] {
			passes = append(passes, p)
		}
		last, waiting[next] = p.b, waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
	}
	slices.SortStableFunc(passes, func(p, q pass) int { return cmp.Compare(p.length, q.length) })
	return passes
}
