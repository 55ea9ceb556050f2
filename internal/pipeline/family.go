package pipeline

import (
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/dense"
)

// familySize is the most members kept of one valley, and shown those reported.
const familySize, shown = 48, 6

// A family is the minima found in one flat valley.
type family struct {
	members []*minimum
}

// related reports whether two minima are known to share a valley.
func related(x, y *minimum) bool { return x == y || x.family != nil && x.family == y.family }

// join puts m in the family of a minimum that shares its valley. It returns
// that minimum if the family has no need of m.
func (p *pipeline) join(m, other *minimum) *minimum {
	p.archive.valleys = true
	f := other.ownFamily()
	if len(f.members) >= familySize || dense.Dist(m.U, other.U) < valleyLength/2 {
		return other
	}
	m.family, f.members = f, append(f.members, m)
	return nil
}

func (m *minimum) ownFamily() *family {
	if m.family == nil {
		m.family = &family{members: []*minimum{m}}
	}
	return m.family
}

// nextBridge returns a search for a valley between a global minimum and the
// nearest one outside its family. The first points of a valley are often too far
// apart to be linked, so each is tried again as others come closer. A family
// with too few members to show is then given more.
func (p *pipeline) nextBridge() func(*worker) {
	a := &p.archive
	if !a.valleys {
		return nil
	}
	p.kinds[finishing].share = 2 // linking what is known now matters more than finding more of it
	a.sort()
	globals := a.all[:a.globals()]
	for range min(len(globals), 16) {
		p.bridging++
		m := globals[p.bridging%len(globals)]
		var near *minimum
		nearest := math.Inf(1)
		for _, o := range globals {
			if d := dense.Dist(m.U, o.U); d < nearest && !related(m, o) && (m.family != nil || o.family != nil) &&
				a.tied(m, o) && p.sameValues(m.U, o.U) {
				near, nearest = o, d
			}
		}
		// Of two families, only members that are each other's nearest need try.
		if near == nil || m.family != nil && slices.ContainsFunc(m.family.members, func(o *minimum) bool { return dense.Dist(o.U, near.U) < nearest }) {
			continue
		}
		if m.bridgeTo != near {
			m.bridgeTo, m.bridgeTries = near, 0
		}
		if m.bridgeTries++; m.bridgeTries <= 2 {
			return func(w *worker) {
				if w.connected(m.Point, near.Point, m, 6) && !related(m, near) {
					p.unite(near.ownFamily(), m.ownFamily())
				}
			}
		}
	}
	for _, m := range globals {
		if m.spreadTries < shown && (m.family == nil || len(m.family.members) < shown) {
			m.spreadTries++
			return func(w *worker) { w.spread(m) }
		}
	}
	return nil
}

// spread looks for a further point of the valley in which m may lie, well away from m.
func (w *worker) spread(m *minimum) {
	u := slices.Clone(m.U)
	for k, count := range w.env.Counts {
		if count == 0 {
			u[k] += 0.15 * w.env.Rand.NormFloat64()
		}
	}
	end, stays := w.staysAway(m, u, 0.15, 0.2)
	if !stays || !w.connected(m.Point, end, m, 5) {
		return
	}
	member := &minimum{Point: end, converged: true, precision: m.precision, grain: m.grain, hits: 1, found: w.env.Evaluations()}
	if w.env.Running() && w.archive.tied(member, m) && w.join(member, m) == nil {
		w.archive.add(member)
	}
}

// unite makes two families one. What seemed a find was then none.
func (p *pipeline) unite(f, other *family) {
	for _, m := range other.members {
		m.family, f.members = f, append(f.members, m)
	}
	first := map[*family]int{}
	p.news = 0
	for _, m := range p.archive.all {
		if !p.archive.global(m) {
			continue
		}
		if found, seen := first[m.family]; m.family == nil {
			p.news = max(p.news, m.found)
		} else if !seen || m.found < found {
			first[m.family] = m.found
		}
	}
	for _, found := range first {
		p.news = max(p.news, found)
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
