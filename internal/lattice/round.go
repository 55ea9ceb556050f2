package lattice

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/internal/asa"
	"github.com/modeseek/modeseek/internal/carve"
	"github.com/modeseek/modeseek/internal/combo"
	"github.com/modeseek/modeseek/internal/rng"
	"github.com/modeseek/modeseek/internal/solver"
	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/search"
)

const (
	firstPool      = 64
	largestPool    = 512
	mostIslands    = 12
	mostSubregions = 64 // that are reported
	settleAxes     = 32 // the most parameters for which each island has its own descent
	dryRounds      = 3
	islandPatience = 16 // effort for each parameter that an island may spend in vain
)

// rounds searches with ever larger pools until the budget is spent or nothing
// new appears.
func (s *state) rounds() {
	dry, barren := 0, 0
	for s.going() {
		before := s.recorded
		s.out.Rounds++
		s.round()
		if s.reviewTies(); s.kin.news > before {
			dry = 0
		} else {
			dry++
		}
		if barren++; s.recorded > before {
			barren = 0
		}
		switch {
		case s.stop != "" || !s.going():
			return
		case barren >= dryRounds:
			s.halt(objective.StopStalled, fmt.Sprintf("%d rounds found no new combination that keeps the constraints", barren))
			return
		case s.run.Budget == 0 && dry >= dryRounds && s.recorded >= 3*s.kin.news && (s.recorded >= smallSpace/2 || dry >= 4*dryRounds):
			s.halt(objective.StopConverged, fmt.Sprintf("the last %d rounds and %d evaluations found no new minimum", dry, s.recorded-s.kin.news))
			return
		}
	}
}

// poolSize doubles from round to round.
func (s *state) poolSize() int {
	size := min(firstPool<<min(s.out.Rounds-1, 8), largestPool)
	return max(min(cmp.Or(s.retain, size), pointRoom/s.dim), 1)
}

func (s *state) round() {
	size := s.poolSize()
	s.whole, s.network.refitAt = s.newColony(size, &s.global), 0
	s.tiesUntil = 2*s.effort + 200*float64(size)
	clear(s.kin.explored)
	trials := s.batches(min(4*size, s.run.Remaining()/8))
	s.sample(trials)
	if len(s.whole.pool.Points()) == 0 || !s.going() {
		return
	}
	islands := s.steer(s.carve(trials))
	defer s.report(islands)
	if s.stop != "" || len(s.whole.pool.Points()) == 0 {
		return
	}
	if !s.options.NoAnneal {
		s.anneal(islands)
	}
	if !s.options.NoFinish {
		s.finish(islands, size)
	}
}

// batches rounds a number of trials up to full batches.
func (s *state) batches(n int) int { return (max(n, 1) + s.width - 1) / s.width * s.width }

func (s *state) uniform(r *rng.Stream, p point) point {
	for k := range p {
		p[k] = math.Floor(r.Float64() * (s.axes[k].last + 1))
	}
	return p
}

// sample evaluates the starts that are left, and random feasible points.
func (s *state) sample(trials int) {
	const redraws = 8
	s.walk(&s.out.Sample, func(w *walker) bool {
		if starts := s.options.Starts; len(starts) > 0 {
			copy(w.p, combo.Locate(s.run.Space, starts[0]))
			s.options.Starts = starts[1:]
		} else if trials <= 0 {
			return false
		} else {
			for range redraws {
				if s.violation(s.uniform(w.rand, w.p)) == 0 {
					break
				}
			}
		}
		if trials--; w.repair(w.p, 16+4*s.dim) {
			w.energy(w.p)
		}
		return true
	})
}

// carve clusters the pool, and returns an island for each of the best clusters.
func (s *state) carve(trials int) []*island {
	points := s.whole.pool.Points()
	retained := solver.Trials(len(points), s.dim)
	for i, p := range points {
		s.unit(retained[i].U, p.X)
		retained[i].Cost = p.Cost
	}
	o := carve.Options{Counts: s.run.Counts}
	if s.options.NoModes {
		o.Clusterer = oneCluster{}
	}
	clusters, err := carve.Carve(retained, o)
	if err != nil { // the pool can still be worked on
		return nil
	}
	clusters = clusters[:min(len(clusters), mostIslands)]
	islands := make([]*island, len(clusters))
	for i, c := range clusters {
		members := make([]asa.Point, len(c.Members))
		for j, at := range c.Members {
			members[j] = asa.Point{X: slices.Clone(points[at].X), Cost: points[at].Cost}
		}
		steps := s.batches(max(trials/len(clusters), min(trials, 64)/2))
		islands[i] = s.newIsland(c.Name, s.cells(make(point, s.dim), c.Lo), s.cells(make(point, s.dim), c.Hi), members, steps)
	}
	return islands
}

func (s *state) subregion(is *island) search.Subregion {
	r := search.Subregion{
		Name: is.name, Round: s.out.Rounds, Points: len(is.members), Evaluations: is.evaluations,
		Region: constraints.Region{Min: slices.Clone(s.values(is.lo)), Max: slices.Clone(s.values(is.hi))},
		X:      slices.Clone(s.values(is.members[0].X)), Cost: is.members[0].Cost,
	}
	if r.Cost > highestCost {
		r.Cost = math.Inf(1)
	}
	return r
}

func (s *state) report(islands []*island) {
	for _, is := range islands[:min(len(islands), mostSubregions-len(s.out.Subregions))] {
		s.out.Subregions = append(s.out.Subregions, s.subregion(is))
	}
}

// oneCluster stands in for mode seeking when that is turned off.
type oneCluster struct{}

func (oneCluster) Cluster(points [][]float64) ([][]int, error) {
	all := make([]int, len(points))
	for i := range all {
		all[i] = i
	}
	return [][]int{all}, nil
}
