package pipeline

import (
	"slices"

	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/search"
)

// favour is the number of times that a favoured subregion is searched.
const favour = 4

// A ban keeps the search out of a dropped subregion, except where that overlaps
// one that the user kept.
type ban struct {
	dropped *subregion
	kept    []*subregion
}

func (s *subregion) contains(u []float64) bool {
	for k, v := range u {
		if v < s.lo[k] || v > s.hi[k] {
			return false
		}
	}
	return true
}

func (p *pipeline) banned(u []float64) bool {
	for _, b := range p.bans {
		if b.dropped.contains(u) && !slices.ContainsFunc(b.kept, func(s *subregion) bool { return s.contains(u) }) {
			return true
		}
	}
	return false
}

// steer shows a round's subregions to the user, and returns those to search, in order.
func (p *pipeline) steer(subregions []*subregion, retained int) []*subregion {
	if p.opt.Steer == nil {
		return subregions
	}
	survey := search.Survey{Round: p.rounds.count, Step: 1, Evaluations: p.env.Evaluations(), Budget: p.env.Budget, Retain: retained}
	for _, s := range subregions {
		survey.Clusters = append(survey.Clusters, s.describe(p.env.Shape))
	}
	advice := p.opt.Steer(survey)
	if p.err = advice.Check(survey); p.err != nil {
		p.env.Halt(objective.StopFailed, p.err.Error())
	} else if advice.Stop {
		p.env.Halt(objective.StopUser, "the user stopped the search")
	}
	if p.rounds.extra += advice.Trials; advice.Retain > 0 {
		p.rounds.retain = advice.Retain
	}
	var kept, dropped []*subregion
	for _, s := range subregions {
		switch {
		case slices.Contains(advice.Drop, s.name):
			dropped = append(dropped, s)
		case slices.Contains(advice.Favour, s.name):
			kept = append(slices.Repeat([]*subregion{s}, favour), kept...)
		default:
			kept = append(kept, s)
		}
	}
	for _, s := range dropped {
		p.bans = append(p.bans, ban{s, kept})
	}
	return kept
}
