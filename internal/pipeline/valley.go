package pipeline

import (
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/dense"
	"github.com/modeseek/modeseek/internal/local"
)

const (
	// valleyLength is the least length of a flat valley. A shorter flat stretch,
	// such as rounding makes at the bottom of x⁴ + 1e6, is one minimum.
	valleyLength = 0.02

	// familySize is the most members kept of one valley, and shown those reported.
	familySize, shown = 48, 6
)

// A family is the minima found in one flat valley.
type family struct {
	members []*minimum

	// apart holds, for another family, the least distance over which no valley
	// was found to lead to it.
	apart map[*family]float64
}

// placeInValley finds out whether a new global minimum lies in a curved valley,
// where the straight line to every other point of it crosses a barrier. It
// returns the known member that stands for m, if m adds nothing.
func (w *worker) placeInValley(m *minimum) *minimum {
	a := &w.archive
	if a.best == nil || w.env.Noisy || !a.global(m) {
		return nil
	}
	// After a few minima have proved isolated, only some more are tested.
	if !a.valleys && a.isolated >= 3 && w.env.Rand.IntN(a.isolated) >= 2 {
		a.isolated++
		return nil
	}
	near := w.nearestTied(m, func(*minimum) bool { return true })
	if near == nil {
		return nil
	}
	if !w.flatToward(m, near) {
		a.isolated++
		return nil
	}
	a.valleys = true
	if near.family != nil && len(near.family.members) >= familySize || w.connected(m.Point, near.Point, m, 5) {
		return w.join(m, near)
	}
	m.family = &family{members: []*minimum{m}}
	return nil
}

// nearestTied returns the nearest minimum that ties with m and is wanted, or nil.
func (w *worker) nearestTied(m *minimum, wanted func(*minimum) bool) (near *minimum) {
	nearest := math.Inf(1)
	for _, o := range w.archive.all {
		if o.converged && w.archive.tied(m, o) && wanted(o) && w.sameValues(m.U, o.U) {
			if d := dense.Dist2(m.U, o.U); d < nearest {
				near, nearest = o, d
			}
		}
	}
	return near
}

// flatToward steps from m toward another minimum and fits again. In a valley
// the fit ends as low as m without coming back to it.
func (w *worker) flatToward(m, other *minimum) bool {
	span := dense.Dist(m.U, other.U)
	step := min(valleyLength, span/4)
	start := local.Point{U: make([]float64, len(m.U))}
	dense.Between(start.U, m.U, other.U, step/span)
	// The line across a ring is at right angles to it, so lean aside.
	for k, count := range w.env.Counts {
		if count == 0 {
			start.U[k] += 0.5 * step * w.env.Rand.NormFloat64() / math.Sqrt(float64(len(m.U)))
		}
	}
	away := func(s *local.State) bool { return dense.Dist(s.U, m.U) > step/30 }
	end, ok := w.refit(start, step/4, away)
	return ok && end.Converged && away(&end) && dense.Dist(end.U, other.U) > span/4 &&
		w.archive.tied(&minimum{Point: end.Point, precision: end.Gap + m.precision}, m) &&
		w.rise(m.Point, end.Point, 1, m.precision) <= w.rise(m.Point, other.Point, 1, m.precision)
}

// refit makes start feasible and fits from it, on the account of merging.
func (w *worker) refit(start local.Point, radius float64, watch func(*local.State) bool) (end local.State, ok bool) {
	w.env.Meter = &w.kind.stages.Merge
	if !w.env.Repair(start.U) {
		return end, false
	}
	if start.Cost, ok = w.env.Cost(start.U); !ok || math.IsInf(start.Cost, 1) {
		return end, false
	}
	if end.Point = start; !watch(&end) {
		return end, true
	}
	return local.Fit(w.env, start, local.Options{Radius: radius, Hold: true, Watch: watch}), true
}

// connected reports whether a valley as low as floor leads from a to b. It
// drops their midpoint into the valley, and halves until that hardly moves it.
func (w *worker) connected(a, b local.Point, floor *minimum, depth int) bool {
	span := dense.Dist(a.U, b.U)
	if span < 2*valleyLength {
		return true
	}
	mid := make([]float64, len(a.U))
	dense.Between(mid, a.U, b.U, 0.5)
	level := math.NaN()
	end, ok := w.refit(local.Point{U: slices.Clone(mid)}, span/20, func(s *local.State) bool {
		if math.IsNaN(level) {
			level = floor.Cost + 2*floor.precision + 1e-4*(s.Cost-floor.Cost)
		}
		return s.Cost > level
	})
	switch {
	case !ok || end.Cost > level || max(dense.Dist(end.U, a.U), dense.Dist(end.U, b.U)) > 0.9*span:
		return false
	case dense.Dist(end.U, mid) < valleyLength/2:
		return true
	}
	return depth > 0 && w.connected(a, end.Point, floor, depth-1) && w.connected(end.Point, b, floor, depth-1)
}

// join puts m in the family of a minimum that shares its valley. It returns
// that minimum if the family has no need of m.
func (w *worker) join(m, other *minimum) *minimum {
	w.archive.valleys = true
	if other.family == nil {
		other.family = &family{members: []*minimum{other}}
	}
	w.bridge(m, other)
	f := other.family
	if len(f.members) >= familySize || dense.Dist(m.U, other.U) < valleyLength/2 {
		return other
	}
	m.family, f.members = f, append(f.members, m)
	return nil
}

// bridge tries whether m also reaches the nearest tied minimum outside the
// family of member, and unites the two if so.
func (w *worker) bridge(m, member *minimum) {
	stranger := w.nearestTied(m, func(o *minimum) bool { return o.family != member.family && (o.family != nil || o.hits == 1) })
	if stranger == nil {
		return
	}
	d := dense.Dist(m.U, stranger.U)
	if failed, tried := member.family.apart[stranger.family]; tried && d > 0.9*failed && w.env.Rand.IntN(8) > 0 {
		return
	}
	linked := w.connected(m.Point, stranger.Point, m, 5)
	ours, theirs := member.family, stranger.family
	switch {
	case !linked && ours.apart == nil:
		ours.apart = map[*family]float64{theirs: d}
	case !linked:
		ours.apart[theirs] = d
	case theirs == nil:
		stranger.family, ours.members = ours, append(ours.members, stranger)
	case theirs != ours:
		for _, o := range theirs.members {
			o.family, ours.members = ours, append(ours.members, o)
		}
	}
}

// spreadOut returns the members to report: the best, and then each time the
// one furthest from those chosen.
func (f *family) spreadOut() []*minimum {
	rest := slices.DeleteFunc(slices.Clone(f.members), func(m *minimum) bool { return m.gone })
	slices.SortStableFunc(rest, byCost)
	for n := 1; n < min(shown, len(rest)); n++ {
		furthest := -1.0
		for i := n; i < len(rest); i++ {
			nearest := math.Inf(1)
			for _, chosen := range rest[:n] {
				nearest = min(nearest, dense.Dist2(rest[i].U, chosen.U))
			}
			if nearest > furthest {
				furthest, rest[n], rest[i] = nearest, rest[i], rest[n]
			}
		}
	}
	return rest[:min(shown, len(rest))]
}
