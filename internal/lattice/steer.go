package lattice

import (
	"slices"

	"github.com/modeseek/modeseek/internal/asa"
	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/search"
)

// favourSteps is how many times its usual steps a favoured island takes.
const favourSteps = 4

// A ban keeps the search out of a dropped island, except where that overlaps
// one that the user kept.
type ban struct {
	dropped *island
	kept    []*island
}

func (s *state) banned(p point) bool {
	for _, b := range s.bans {
		if b.dropped.contains(p) && !slices.ContainsFunc(b.kept, func(is *island) bool { return is.contains(p) }) {
			return true
		}
	}
	return false
}

// steer shows the islands to the user, and returns those to search, in order.
func (s *state) steer(islands []*island, wave int) []*island {
	if s.options.Steer == nil || len(islands) == 0 {
		return islands
	}
	survey := search.Survey{
		Round: s.out.Rounds, Step: wave, Evaluations: s.run.Evaluations(), Budget: s.run.Budget, Retain: len(s.whole.pool.Points()),
	}
	for _, is := range islands {
		survey.Clusters = append(survey.Clusters, s.subregion(is))
	}
	advice := s.options.Steer(survey)
	if s.out.Err = advice.Check(survey); s.out.Err != nil {
		s.halt(objective.StopFailed, s.out.Err.Error())
		return nil
	}
	if advice.Stop {
		s.halt(objective.StopUser, "the user stopped the search")
		return nil
	}
	if advice.Retain > 0 {
		s.retain = advice.Retain
	}

	var favoured, others, dropped []*island
	for _, is := range islands {
		switch {
		case slices.Contains(advice.Drop, is.name):
			dropped = append(dropped, is)
		case slices.Contains(advice.Favour, is.name):
			is.steps *= favourSteps
			favoured = append(favoured, is)
		default:
			others = append(others, is)
		}
	}
	kept := slices.Concat(favoured, others)
	for i, is := range kept {
		is.steps += advice.Trials / len(kept)
		if i < advice.Trials%len(kept) {
			is.steps++
		}
	}
	for _, is := range dropped {
		s.bans = append(s.bans, ban{is, kept})
	}
	old := s.whole.pool
	s.whole.pool = asa.NewMinima(s.poolSize(), nil, false)
	for _, p := range old.Points() {
		if !s.banned(p.X) {
			s.whole.pool.Offer(p.X, p.Cost, 0)
		}
	}
	return kept
}
