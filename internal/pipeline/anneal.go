package pipeline

import (
	"fmt"
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/asa"
	"github.com/modeseek/modeseek/internal/dense"
	"github.com/modeseek/modeseek/internal/local"
	"github.com/modeseek/modeseek/internal/nearby"
	"github.com/modeseek/modeseek/internal/solver"
)

// A chain is one ASA instance. Its states are minima: each block of generated
// points is followed by a local fit from the most promising one. That lets it
// follow the floor of a rippled funnel, of which single points show only the ripples.
type chain struct {
	*worker
	at     local.Point
	multi  *asa.Minima // the best states seen
	trials []solver.Trial

	reach float64 // the radius of its subregion
	grid  float64 // states closer than this are the same
}

func (w *worker) newChain(from *minimum, reach float64) *chain {
	n := w.env.Dim
	c := &chain{worker: w, at: from.Point, trials: solver.Trials(block, n), reach: reach, grid: T("grid", 0.004) * reach}
	c.multi = asa.NewMinima(c.capacity(), slices.Repeat([]float64{c.grid}, n), false)
	c.multi.Offer(from.U, from.Cost, 0)
	return c
}

// capacity returns the length of the MULTI_MIN list.
func (c *chain) capacity() int { return min(int(T("multi", 8)+T("multid", 3)*float64(c.env.Dim)), 64) }

// annealDown follows a funnel from its floor toward its bottom.
func (w *worker) annealDown(f funnel) {
	defer func() { w.chains.down += w.env.Paid + 1; w.chains.running-- }()
	widest := math.Sqrt(float64(w.env.Dim)) / 3
	reach := min(T("widest", 1.2)*f.room, widest) * math.Pow(T("rvar", 0.6), w.env.Rand.Float64())
	if f.better == nil {
		reach = widest * math.Pow(0.1, w.env.Rand.Float64())
	}
	c := w.newChain(f.floor, reach)
	w.fence = w.pipeline.fence(f)
	w.known = func(s *local.State) bool {
		r := T("back", 0.02) * reach
		return s.Radius < r && slices.ContainsFunc(c.multi.Points(), func(o asa.Point) bool { return o.Cost <= s.Cost && dense.Dist2(o.X, s.U) < r*r })
	}
	for _, h := range w.archive.tree.Nearest(make([]nearby.Hit[*minimum], 4*c.capacity()), c.at.U) {
		if h.Dist < T("gather", 1.2)*reach && !c.fenced(h.Value.U) {
			c.multi.Offer(h.Value.U, h.Value.Cost, 0)
		}
	}
	if Log {
		fmt.Printf("chain at %d from %.4g %.3f room %.3g reach %.3g multi %d\n", c.env.Evaluations(), c.at.Cost, c.env.Point(c.at.U), f.room, reach, len(c.multi.Points()))
	}
	lowest, escapes, began := f.floor, 0, w.env.Evaluations()
	defer func() {
		if !lowest.converged && !lowest.resumed && !lowest.gone && lowest.Cost-w.archive.best.Cost < 0.02*(w.archive.typical-w.archive.best.Cost) && w.env.Running() {
			lowest.resumed = true
			w.resume(lowest)
		}
	}()
	patience := int((T("pat", 22) + T("patd", 1)*float64(min(w.env.Dim, 50))) * math.Pow(float64(f.floor.annealed), T("patg", 0.5)))
	for step, misses := 0, 0; misses < patience && w.env.Running(); step, misses = step+1, misses+1 {
		gap, paid := lowest.Cost-w.archive.best.Cost, w.env.Paid
		from, opt := c.generateDown(step, gap)
		w.lazy = !c.close(step, gap)
		next := c.fitFrom(from, opt, c.multi.Bar())
		if Log && next != nil {
			fmt.Printf("   [%.4g] step %d cost %d %.4g -> %.4g d %.3g\n", f.floor.Cost, step, w.env.Paid-paid, from.Cost, next.Cost, dense.Dist(next.U, lowest.U))
		}
		if next != nil && next != f.floor {
			escapes++
		}
		if m, d := w.nearestGlobal(lowest.U); f.better != nil && m != nil && m.found > began && d < reach {
			return
		}
		if step >= 5+4*escapes {
			return // one basin fills the subregion
		}
		if next == nil || c.fenced(next.U) {
			continue
		}
		c.multi.Offer(next.U, next.Cost, 0)
		if next.Cost < lowest.Cost && !w.archive.tied(next, lowest) {
			if w.archive.global(next) && next.converged && f.better != nil {
				return
			}
			if lowest.Cost-next.Cost > 0.02*gap {
				misses = 0
			}
			next.annealed, lowest = max(next.annealed, lowest.annealed), next
		}
		// The cost temperature is reannealed to the spread of the best states.
		if asa.Accept(w.env.Rand, next.Cost-c.at.Cost, T("temp", 0.1)*c.spread()) {
			c.at = next.Point
		}
	}
}

// generateDown chooses among the generating functions for a funnel. Until the
// MULTI_MIN list is full enough to show a pattern, most steps go to filling it.
func (c *chain) generateDown(step int, gap float64) (*solver.Trial, local.Options) {
	filling := len(c.multi.Points()) < c.capacity()*2/3
	switch {
	case c.close(step, gap):
		return c.closeStep(gap)
	case step%int(T("coldn", 12)) == 7:
		return c.coldStep()
	case filling && step%4 != 3 || step%int(T("hotn", 3)) == 1:
		return c.hotStep()
	}
	return c.latticeStep(int(T("lat", 3.5) + T("latd", 0.4)*float64(min(c.env.Dim, 20))))
}

func (c *chain) close(step int, gap float64) bool {
	return gap < T("near", 0.02)*(c.archive.typical-c.archive.best.Cost) && gap > 0 && step%2 == 0
}

// spread returns how much worse the middle of the MULTI_MIN list is than its best.
func (c *chain) spread() float64 {
	states := c.multi.Points()
	return states[len(states)/2].Cost - states[0].Cost
}

// annealAcross looks for the like of a global minimum: right beside it, where
// it differs in a coordinate or two, and in the pattern that the others make.
func (w *worker) annealAcross(from *minimum) {
	q := &w.chains
	defer func() { q.across += w.env.Paid + 1 }()
	c := w.newChain(from, 0.1)
	for range c.capacity() {
		m := q.globals[w.env.Rand.IntN(len(q.globals))]
		c.multi.Offer(m.U, m.Cost, 0)
	}
	for step, misses := 0, 0; misses < 12 && w.env.Running(); step, misses = step+1, misses+1 {
		var trial *solver.Trial
		var opt local.Options
		switch {
		case step < 3 && !w.env.Noisy:
			trial, opt = c.twinStep()
		case step%2 == 0:
			trial, opt = c.coldStep()
		default:
			trial, opt = c.latticeStep(1)
		}
		if next := c.fitFrom(trial, opt, math.Inf(-1)); next != nil && next.hits == 1 && next.family == nil && w.archive.global(next) {
			q.acrossFinds++
			c.at, misses = next.Point, 0
		}
	}
}

// fitFrom descends from a generated point, unless it lies in the basin of a
// finished minimum. The descent goes on while it may come below rival.
func (c *chain) fitFrom(from *solver.Trial, opt local.Options, rival float64) *minimum {
	if from == nil || math.IsInf(from.Cost, 1) {
		return nil
	}
	start := local.Point{U: from.U, Cost: from.Cost}
	if m, _ := c.archive.nearest(from.U); opt.Population == 0 && m.converged && m.Cost <= start.Cost && !c.barrier(start, m.Point, 3) {
		return nil
	}
	return c.descend(start, opt, rival)
}

func (w *worker) fenced(u []float64) bool { return w.fence != nil && w.fence(u) }

var Log = T("log", 0) > 0
