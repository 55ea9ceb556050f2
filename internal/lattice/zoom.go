package lattice

import (
	"cmp"
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/asa"
)

const (
	// longAxis is the number of values from which two minima can lie too close
	// together for a sample of the whole space to tell them apart.
	longAxis = 4096

	zoomDraws = 8 // points for each doubling of the distance
)

// zoom looks for close neighbours of a best point. It draws points at every
// distance from it, and gives an island to each from which the way to the nearest
// tie is not downhill.
func (s *state) zoom() {
	var longest float64
	for k := range s.axes {
		longest = max(longest, s.axes[k].last)
	}
	if s.reviewTies(); longest < longAxis || s.dim > settleAxes || len(s.kin.ties) == 0 || s.kin.full {
		return
	}
	ties := slices.Clone(s.kin.ties)
	centre := ties[s.run.Rand.IntN(len(ties))].X
	var islands []*island
	share := 2 / longest // of each range
	s.walk(&s.out.Sample, func(w *walker) bool {
		if share *= math.Pow(2, 1.0/zoomDraws); share > 0.125 {
			return false
		}
		from := asa.Point{X: slices.Clone(centre)}
		for k, i := range centre {
			if w.rand.IntN(s.dim+1) < 2 { // a neighbour may share most values
				from.X[k] = s.axes[k].clamp(i + w.sign()*share*s.axes[k].last*w.rand.Float64())
			}
		}
		nearest := slices.MinFunc(ties, func(a, b asa.Point) int {
			return cmp.Compare(distance(s.axes, from.X, a.X), distance(s.axes, from.X, b.X))
		})
		if from.Cost = w.energy(from.X); from.Cost < highestCost && !w.downhill(from, nearest) {
			islands = append(islands, s.islandBeside(from, nearest.X))
		}
		return true
	})
	s.run.Rand.Shuffle(len(islands), func(i, j int) { islands[i], islands[j] = islands[j], islands[i] })
	s.finishIslands(islands[:min(len(islands), waveIslands)])
}

// islandBeside returns an island round a seed whose box stops short of a known minimum.
func (s *state) islandBeside(seed asa.Point, known point) *island {
	var reach float64
	for k, i := range seed.X {
		reach = max(reach, 0.7*math.Abs(i-known[k])/s.axes[k].last)
	}
	lo, hi := make(point, s.dim), make(point, s.dim)
	for k, i := range seed.X {
		a := &s.axes[k]
		lo[k], hi[k] = a.clamp(i-reach*a.last), a.clamp(i+reach*a.last)
	}
	return s.newIsland("", lo, hi, []asa.Point{seed}, 0)
}
