package pipeline

import (
	"fmt"
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/dense"
	"github.com/modeseek/modeseek/internal/local"
	"github.com/modeseek/modeseek/internal/nearby"
	"github.com/modeseek/modeseek/internal/solver"
)

// screen descends from a candidate unless it seems to lie in the basin of a
// better point or of a known minimum.
func (w *worker) screen(c candidate) {
	if math.IsInf(c.Cost, 1) {
		w.descend(c.Point, local.Options{Radius: 0.1}, math.Inf(-1))
		return
	}
	if c.better != nil && !w.opt.Without.Barriers {
		if d := dense.Dist(c.U, c.better.U); d < T("edge", 0.5)*c.spacing || !w.barrier(c.Point, *c.better, probes(d/c.spacing)) {
			return
		}
	}
	if m, d := w.archive.nearest(c.U); m != nil && m.Cost <= c.Cost && !w.opt.Without.Barriers &&
		!w.barrier(c.Point, m.Point, probes(d/c.spacing)) {
		return
	}
	w.descend(c.Point, local.Options{Radius: w.startRadius(c)}, math.Inf(-1))
}

// startFrom descends from a point that the user gave.
func (w *worker) startFrom(x []float64) {
	start := local.Point{U: make([]float64, w.env.Dim)}
	w.env.Space.Encode(start.U, x)
	w.env.Repair(start.U)
	w.env.Meter = &w.kind.stages.Sample
	start.Cost, _ = w.env.Cost(start.U)
	w.descend(start, local.Options{Radius: 1e-3}, math.Inf(-1))
}

// probes returns how many points to test over a distance of so many spacings.
func probes(spacings float64) int { return min(1+int(spacings), 4) }

func (p *pipeline) startRadius(c candidate) float64 {
	return min(T("r0", 0.25)*c.spacing, T("rmax", 0.05))
}

// nextRestart picks, from a few retained points, the furthest from every known
// minimum and earlier start. A test for a barrier misses many basins, most of
// all in many dimensions, so these descents are made without one.
func (p *pipeline) nextRestart() func(*worker) {
	r := &p.rounds
	if len(r.latest) == 0 {
		return nil
	}
	pick, furthest := 0, -1.0
	hits := make([]nearby.Hit[int], 1)
	for range int(T("tour", 6)) {
		i := p.env.Rand.IntN(len(r.latest))
		_, d := p.archive.nearest(r.latest[i].U)
		if T("far", 1) > 0 {
			d = 1e9
			if h := p.realms.tree.Nearest(make([]nearby.Hit[*minimum], 1), r.latest[i].U); len(h) > 0 {
				d = h[0].Dist
			}
		}
		if hits = r.tried.Nearest(hits, r.latest[i].U); len(hits) > 0 {
			d = min(d, hits[0].Dist)
		}
		if p.owner(r.latest[i].U, 1) != nil {
			d *= 1e-3
		}
		if d > furthest {
			pick, furthest = i, d
		}
	}
	if furthest == 0 {
		return nil
	}
	c := candidate{Point: local.Point{U: r.latest[pick].U, Cost: r.latest[pick].Cost}, spacing: r.spacing}
	if r.tried.Len() >= 256 {
		r.tried = nearby.Tree[int]{}
	}
	r.tried.Add(c.U, 0)
	opt := local.Options{Radius: p.startRadius(c)}
	if p.env.Rand.Float64() < T("res", 0) {
		opt.Population = math.Pow(T("respop", 3), p.env.Rand.Float64())
		opt.Radius = min(c.spacing*0.25, T("resr", 0.1)) * (1 - 0.5*p.env.Rand.Float64())
	}
	return func(w *worker) { w.descend(c.Point, opt, math.Inf(-1)) }
}

// nextWide searches a whole cluster with a population large enough to follow
// its overall slope.
func (p *pipeline) nextWide() func(*worker) {
	r := &p.rounds
	if len(r.unsearched) == 0 {
		return nil
	}
	sub := r.unsearched[0]
	r.unsearched = r.unsearched[1:]
	radius := slices.Max(sub.spread)
	spread := slices.Clone(sub.spread)
	dense.Scale(spread, 1/radius)
	// One such search is never a large part of the run so far.
	most := min(max(float64(p.env.Evaluations())/float64(1000*p.env.Dim), 1), T("popmax", 8))
	population := math.Pow(most, p.env.Rand.Float64())
	return func(w *worker) {
		w.descend(sub.best, local.Options{Radius: T("wr", 0.5) * radius, Spread: spread, Population: population}, math.Inf(-1))
		sub.evaluations += w.env.Paid
	}
}

// descend finishes a start with a local fit, and merges where it ends into the
// archive. It gives up early on a descent that is heading for a known minimum
// or cannot come near the best cost.
func (w *worker) descend(start local.Point, opt local.Options, rival float64) *minimum {
	a := &w.archive
	if w.banned(start.U) {
		return nil
	}
	var heading *minimum
	// Some descents run to the end whatever lies ahead, because a second minimum
	// may hide right beside a known one.
	stubborn := w.env.Rand.Float64() < T("stubborn", 0.15)
	// In a narrow valley the estimate of the gap is far too small for a while.
	doubt := 30 * math.Pow(T("doubt", 300), w.env.Rand.Float64())
	verdicts := 0
	roams := w.kind == &w.kinds[restarts] || w.kind == &w.kinds[wide] || w.kind == &w.kinds[screened] && T("sroam", 1) > 0
	share, entered := 0.0, false
	if roams && !stubborn {
		share = T("share", 1) * (1 - T("sharevar", 0.5)*w.env.Rand.Float64())
		if T("repel", 1) > 0 && opt.Population > 0 {
			opt.Avoid = func(u []float64) bool { return w.owner(u, share) != nil }
		}
	}
	if w.fence != nil && T("fence", 1) > 0 {
		opt.Avoid = w.fence
	}
	opt.Stride = T("stride", 0.15)
	if T("stridev", 0) > 0 {
		opt.Stride *= math.Pow(T("stridev", 0), 2*w.env.Rand.Float64()-1)
	}
	opt.RR = T("rr", 0)
	if w.kind == &w.kinds[annealing] {
		opt.RR = T("rra", 1)
	}
	opt.Cap = T("cap", 0.5)
	if roams && opt.Population == 0 && a.best != nil && w.env.Rand.Float64() < T("quick", 0) {
		opt.Quick = true
	}
	opt.Watch = func(s *local.State) bool {
		if s.Cost > a.bestCost() && (share > 0 && w.owner(s.U, share) != nil || opt.Avoid != nil && w.fence != nil && w.fence(s.U)) {
			entered = true
			return false
		}
		if w.lazy && w.known(s) {
			entered = true
			return false
		}
		if m, d := a.nearest(s.U); m != nil && !stubborn && m.converged && m.Cost <= s.Cost && m.family == nil && w.sameValues(m.U, s.U) &&
			d < min(T("catch", 0.05)*m.room, 0.1*dense.Dist(start.U, m.U)) && s.Radius < T("catch", 0.05)*m.room && (m.hits > 8 || !m.smooth && m.hits > 0) {
			heading = m
			return false
		}
		reach := T("rough", 1.5) * s.Gap
		if s.Smooth {
			reach = doubt * s.Gap
		} else if s.Evaluations < 30*w.env.Dim {
			reach = 30 * s.Gap
		}
		if rival > math.Inf(-1) && w.lazy && !s.Smooth && reach < T("fine", 0.07)*(min(rival, a.typical)-s.Cost)*T("lazy", 0.3) {
			return false
		}
		if verdicts++; a.best == nil || s.Cost-reach <= a.best.Cost+a.best.precision+solver.Rounding(s.Cost)+w.env.Tolerance ||
			s.Cost-reach <= rival && reach > T("fine", 0.07)*max(s.Cost-a.best.Cost, min(rival, a.typical)-s.Cost) {
			verdicts = 0
		}
		return verdicts < 2 && !w.banned(s.U)
	}
	w.env.Meter = &w.kind.stages.Finish
	end := local.Fit(w.env, start, opt)
	w.quiet++
	if Log {
		ki := 0
		for i := range w.kinds {
			if w.kind == &w.kinds[i] {
				ki = i
			}
		}
		m, d := a.nearest(end.U)
		mc := 0.0
		if m != nil {
			mc = m.Cost
		}
		fmt.Printf("D %c pop %.1f ev %d  %.4g -> %.4g gap %.2g rad %.2g moved %.2f sm %v conv %v head %v stub %v near %.3g (%.4g)\n", "sirwaf"[ki], opt.Population, end.Evaluations, start.Cost, end.Cost, end.Gap, end.Radius, dense.Dist(start.U, end.U), end.Smooth, end.Converged, heading != nil, stubborn, d, mc)
	}
	if heading != nil && !heading.gone {
		heading.hits++
		if roams {
			w.learnRealm(heading, start.U)
		}
		return heading
	}
	if entered || end.Repelled || math.IsInf(end.Cost, 1) || w.banned(end.U) {
		return nil
	}
	m := w.merge(end)
	if roams {
		w.learnRealm(m, start.U)
	}
	return m
}
