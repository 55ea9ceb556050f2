package lattice

import "slices"

// finish works on each island until its best point stands, and then on the whole
// pool until its best has long stood and the relatives of every tie are tried.
func (s *state) finish(islands []*island, size int) {
	if islands = slices.Clone(islands); s.dim > settleAxes {
		islands = nil
	}
	for _, is := range islands {
		is.improvedAt = s.effort
	}
	start, turn := s.effort, 0
	s.walk(&s.out.Finish, func(w *walker) bool {
		// The relatives of a best point that is about to be beaten are not worth
		// their cost, unless the budget is nearly gone.
		w.home = &s.whole
		if s.run.Budget > 0 && s.run.Remaining()-s.reserve < s.run.Budget/8 && w.tryKin() {
			return true
		}
		if len(islands) == 0 {
			return w.improveWhole(start, size)
		}
		turn = (turn + 1) % len(islands)
		is := islands[turn]
		start, s.whole.improvedAt = s.effort, s.effort
		if s.effort-is.improvedAt < float64(islandPatience*s.dim*len(islands)) {
			w.home = &is.colony
			w.move()
		} else {
			islands = slices.Delete(islands, turn, turn+1)
			w.settle(is)
		}
		return true
	})
}

// improveWhole makes one move on the round's pool, and reports whether the round goes on.
func (w *walker) improveWhole(start float64, size int) bool {
	since := w.whole.improvedAt
	stale := w.effort-since > max(float64(20*size+20*w.dim), (since-start)/2)
	ripe := w.recorded-w.bestAt > 100*w.dim
	switch {
	case (stale || ripe && w.rand.IntN(2) == 0) && w.tryKin():
	case stale:
		return false
	case len(w.kin.ties) > 1 && w.kin.best <= w.tieBar && w.rand.IntN(8) == 0:
		w.amongTies()
	default:
		w.move()
	}
	return true
}
