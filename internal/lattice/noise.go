package lattice

import (
	"cmp"
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/combo"
	"github.com/modeseek/modeseek/internal/solver"
	"github.com/modeseek/modeseek/internal/ties"
	"github.com/modeseek/modeseek/objective"
)

const (
	mostFinalists = 128
	raceBudget    = 8192 // measurements of the finalists when there is no budget
	raceHeats     = 8

	// sigmas is how many standard errors apart two averages must be to differ.
	sigmas = 3
)

// A finalist is a point of a noisy objective and the measurements made of it
// since the search. The one that got it chosen was lucky, so it is left out.
type finalist struct {
	p             point
	first         objective.Minimum
	n             int
	mean, squares float64
}

func (f *finalist) add(cost float64) {
	f.n++
	d := cost - f.mean
	f.mean += d / float64(f.n)
	f.squares += d * (cost - f.mean)
}

// standardError falls back on the variance pooled over all finalists while the
// finalist's own is too uncertain.
func (f *finalist) standardError(pooled float64) float64 {
	const prior = 4
	return math.Sqrt((f.squares + prior*pooled) / float64(f.n-1+prior) / float64(f.n))
}

// race measures the best points again, drops after each heat those that are
// clearly worse, and returns them ranked by their averages. In the early heats
// the leader's neighbours join, since noise may have hidden a better one.
func (s *state) race() []objective.Minimum {
	left := s.run.Remaining()
	if s.run.Budget == 0 {
		left = raceBudget
	}
	leaders := s.leaders.Points()
	var all []*finalist
	entered := map[uint64]bool{}
	for _, m := range leaders[:min(len(leaders), mostFinalists, max(2, left/16))] {
		all = append(all, &finalist{p: combo.Locate(s.run.Space, m.X), first: m})
		entered[combo.Key(all[len(all)-1].p)] = true
	}
	s.run.Meter = &s.out.Finish
	running, level := slices.Clone(all), 0
	for heat := raceHeats; heat > 0 && left > 0 && len(running) > 0; heat-- {
		each := max(2, left/heat/len(running))
		left -= each * len(running)
		ok := s.measure(running, each)
		if level = s.standings(all); !ok || level == 0 {
			break
		}
		running = slices.Clone(all[:level])
		if heat > 2 && left > 8*s.dim*heat {
			joined := s.neighbours(all[0].p, entered)
			all, running = append(all, joined...), append(running, joined...)
		}
	}
	if level = s.standings(all); level == 0 { // nothing could be measured again
		minima, _ := s.leaders.Minima()
		return minima
	}
	var minima []objective.Minimum
	pooled := pooledVariance(all)
	for i, f := range all[:min(len(all), level+ties.RunnersUp)] {
		if f.n > 0 {
			minima = append(minima, objective.Minimum{
				X: slices.Clone(s.values(f.p)), Cost: f.mean, Uncertainty: f.standardError(pooled),
				Global: i < level, Found: f.first.Found,
			})
		}
	}
	return minima
}

func (s *state) neighbours(p point, entered map[uint64]bool) (joined []*finalist) {
	for k, i := range p {
		for _, to := range [2]float64{i - 1, i + 1} {
			q := slices.Clone(p)
			if q[k] = s.axes[k].clamp(to); !entered[combo.Key(q)] && s.violation(q) == 0 {
				entered[combo.Key(q)] = true
				joined = append(joined, &finalist{p: q, first: objective.Minimum{Found: s.run.Evaluations()}})
			}
		}
	}
	return joined
}

// measure evaluates each finalist that many times, and reports whether the run goes on.
func (s *state) measure(finalists []*finalist, times int) bool {
	total := times * len(finalists)
	batch := solver.Trials(min(total, 16*s.width), s.dim)
	for done := 0; done < total; done += len(batch) {
		batch = batch[:min(len(batch), total-done)]
		for i := range batch {
			s.unit(batch[i].U, finalists[(done+i)%len(finalists)].p)
		}
		ok := s.run.Ask(batch)
		for i := range batch {
			if cost := batch[i].Cost; !math.IsInf(cost, 1) {
				finalists[(done+i)%len(finalists)].add(cost)
			}
		}
		if !ok {
			return false
		}
	}
	return true
}

func pooledVariance(all []*finalist) float64 {
	var squares, freedom float64
	for _, f := range all {
		squares, freedom = squares+f.squares, freedom+float64(max(f.n-1, 0))
	}
	return squares / max(freedom, 1)
}

// standings sorts the finalists by their averages, but with those that cannot
// be told from the leader in front, and returns how many those are.
func (s *state) standings(all []*finalist) (level int) {
	slices.SortStableFunc(all, func(a, b *finalist) int {
		return cmp.Or(cmp.Compare(min(b.n, 1), min(a.n, 1)), cmp.Compare(a.mean, b.mean))
	})
	pooled := pooledVariance(all)
	for i, f := range all {
		if f.n > 0 && f.mean-all[0].mean <= s.run.Tolerance+sigmas*math.Hypot(f.standardError(pooled), all[0].standardError(pooled)) {
			copy(all[level+1:i+1], all[level:i])
			all[level] = f
			level++
		}
	}
	return level
}
