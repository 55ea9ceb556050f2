package search_test

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/search"
)

// advise runs a search that gets the advice after its first step, and returns every survey.
func advise(p objective.Problem, o search.Options, advice search.Advice) (res search.Result, surveys []search.Survey, err error) {
	o.Steer = func(s search.Survey) search.Advice {
		if surveys = append(surveys, s); len(surveys) == 1 {
			return advice
		}
		return search.Advice{}
	}
	res, err = search.Minimize(context.Background(), p, o)
	return res, surveys, err
}

var plan = search.Options{Steps: []search.Step{{Trials: 4000, Retain: 40}, {Trials: 100, Retain: 8}, {Trials: 100, Retain: 8}}}

func TestSilentAdviceChangesNothing(t *testing.T) {
	o := search.Options{Budget: 5000}
	res, surveys, err := advise(himmelblau(), o, search.Advice{})
	if err != nil || !reflect.DeepEqual(res, minimize(t, himmelblau(), o)) {
		t.Errorf("steering changed the result (%v)", err)
	}
	if s := surveys[0]; s.Round != 1 || s.Step != 1 || s.Evaluations != 1666 || s.Budget != 5000 || s.Retain != 25 || s.Clusters[0].Name != "A" {
		t.Errorf("the first survey is %+v", s)
	}
}

func TestDropHoldsInLaterRounds(t *testing.T) {
	res, surveys, err := advise(himmelblau(), search.Options{Rounds: 2, Retain: 40}, search.Advice{Drop: []string{"B"}})
	dropped := surveys[0].Clusters[1].Region
	if err != nil || len(res.Minima) != 3 || slices.ContainsFunc(res.Minima, func(m objective.Minimum) bool { return dropped.Contains(m.X) }) {
		t.Errorf("dropping %v left %v (%v)", dropped, res.Minima, err)
	}
}

func TestFavourFollowsAWorseClusterFirst(t *testing.T) {
	p := objective.Problem{Space: cube(1, -2, 2), Func: func(x []float64) float64 { return square(x[0]*x[0]-1) + 0.0002*x[0] }}
	o := search.Options{Rounds: 1, Retain: 100}
	if res := minimize(t, p, o); len(res.Minima) != 1 {
		t.Fatalf("unsteered, the search gives %v", res.Minima)
	}
	res, _, err := advise(p, o, search.Advice{Favour: []string{"B"}})
	a, b, next := res.Subregions[0], res.Subregions[1], res.Subregions[2]
	if err != nil || len(res.Minima) != 2 || res.Minima[1].Global || b.Evaluations != 3*a.Evaluations || next.Parent != "B" {
		t.Errorf("got %v from %+v (%v)", res.Minima, res.Subregions[:3], err)
	}
}

func TestAddTrials(t *testing.T) {
	_, plain, _ := advise(himmelblau(), plan, search.Advice{})
	_, more, _ := advise(himmelblau(), plan, search.Advice{Trials: 1001})
	if added := more[1].Evaluations - plain[1].Evaluations; added != 1001 {
		t.Errorf("%d trials were added", added)
	}
}

func TestChangeRetained(t *testing.T) {
	_, surveys, _ := advise(himmelblau(), plan, search.Advice{Retain: 17})
	points := 0
	for _, c := range surveys[1].Clusters {
		points += c.Points
	}
	if surveys[1].Retain != 17 || points != 17*len(surveys[0].Clusters) {
		t.Errorf("the next survey is %+v", surveys[1])
	}
}

func TestStopKeepsTheClusters(t *testing.T) {
	res, _, err := advise(himmelblau(), plan, search.Advice{Stop: true})
	if err != nil || res.Stop != objective.StopUser || res.Evaluations != 4000 || len(res.Minima) != 4 {
		t.Errorf("got %+v, %v", res.Result, err)
	}
}

func TestDroppingEverythingEnds(t *testing.T) {
	res := minimize(t, himmelblau(), search.Options{Steer: func(s search.Survey) (a search.Advice) {
		for _, c := range s.Clusters {
			a.Drop = append(a.Drop, c.Name)
		}
		return a
	}})
	if len(res.Minima) != 1 {
		t.Errorf("got %v, want the best point seen alone", res.Minima)
	}
}

func TestBadAdviceKeepsWhatWasFound(t *testing.T) {
	for want, advice := range map[string]search.Advice{
		`named "Q"`:            {Drop: []string{"Q"}},
		"dropped and favoured": {Drop: []string{"A"}, Favour: []string{"A"}},
		"add is -1":            {Trials: -1},
		"retain is -2":         {Retain: -2},
	} {
		res, _, err := advise(himmelblau(), plan, advice)
		if err == nil || !strings.Contains(err.Error(), want) || res.Stop != objective.StopFailed || len(res.Minima) != 4 {
			t.Errorf("got %d minima and the error %v, want %q in it", len(res.Minima), err, want)
		}
	}
}

func TestPanicWhileSteering(t *testing.T) {
	res, err := search.Minimize(context.Background(), himmelblau(), search.Options{Steer: func(search.Survey) search.Advice { panic("lost") }})
	if err == nil || !strings.Contains(err.Error(), "lost") || len(res.Minima) == 0 {
		t.Errorf("got %v, %v", res.Minima, err)
	}
}
