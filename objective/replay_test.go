package objective_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/objective"
)

func journalIn(t testing.TB) objective.Control {
	return objective.Control{Journal: filepath.Join(t.TempDir(), "journal")}
}

// simulator has every kind of outcome. Calls for which lose is true fail as if
// they were in flight when the run was killed.
func simulator(s *constraints.Space, finished *atomic.Int64, lose func() bool) objective.Problem {
	return objective.Problem{
		Space: s, Constraints: []constraints.Rule{constraints.AtLeast(identity, -4)},
		Measure: func(_ context.Context, x []float64, m *objective.Measurement) error {
			if lose != nil && lose() {
				return errors.New("killed")
			}
			finished.Add(1)
			m.Cost, m.Residuals, m.Excess = bowl(x), append(m.Residuals, math.Sqrt(bowl(x))), append(m.Excess, x[0]-11)
			switch int(math.Abs(x[0])*7+x[1]) % 11 {
			case 0:
				return fmt.Errorf("no mesh: %w", objective.ErrInvalid)
			case 1:
				m.Cost = math.NaN()
			}
			return nil
		},
	}
}

// Each leg of a run, be it a new seed or a larger budget, is done twice: once
// unbroken, and once broken again and again with holes in its batches.
func TestBrokenRunsEqualUnbrokenOnes(t *testing.T) {
	whole, broken := journalIn(t).Journal, journalIn(t).Journal
	rapid.Check(t, func(t *rapid.T) {
		os.Remove(whole)
		os.Remove(broken)
		s := rapid.SampledFrom([]*constraints.Space{plane, grid}).Draw(t, "space")
		noisy := rapid.Bool().Draw(t, "noisy")
		m := method{width: rapid.IntRange(1, 30).Draw(t, "width"), detail: rapid.Bool().Draw(t, "detail")}
		m.control.Cache = rapid.IntRange(-1, 2).Draw(t, "cache")
		var wholeCalls, brokenCalls atomic.Int64
		run := func(path string, calls *atomic.Int64, lose func() bool) (objective.Result, error) {
			m.control.Journal, m.workers = path, rapid.IntRange(1, 4).Draw(t, "workers")
			p := simulator(s, calls, lose)
			p.Noisy = noisy
			return m.run(t.Context(), p)
		}
		for range rapid.IntRange(1, 3).Draw(t, "legs") {
			m.budget += rapid.IntRange(1, 90).Draw(t, "more")
			m.seed = rapid.Uint64Range(0, 1).Draw(t, "seed")
			want, wantErr := run(whole, &wholeCalls, nil)
			for _, at := range rapid.SliceOfN(rapid.Int64Range(1, 40), 0, 3).Draw(t, "kills") {
				var n atomic.Int64
				_, _ = run(broken, &brokenCalls, func() bool { return n.Add(1) == at })
			}
			got, err := run(broken, &brokenCalls, nil)
			if fmt.Sprint(err) != fmt.Sprint(wantErr) || !reflect.DeepEqual(got, want) {
				t.Fatalf("got %+v, %v\nwant %+v, %v", got, err, want, wantErr)
			}
			if calls := brokenCalls.Load(); calls != int64(got.Evaluations) || calls > int64(m.budget) {
				t.Fatalf("%d calls for %d evaluations and a budget of %d", calls, got.Evaluations, m.budget)
			}
		}
	})
}

func TestJournalChangesNoResult(t *testing.T) {
	path := journalIn(t).Journal
	rapid.Check(t, func(t *rapid.T) {
		os.Remove(path)
		p := simulator(rapid.SampledFrom([]*constraints.Space{plane, grid}).Draw(t, "space"), new(atomic.Int64), nil)
		m := method{budget: 100, width: rapid.IntRange(1, 2).Draw(t, "width"), seed: rapid.Uint64().Draw(t, "seed")}
		m.control.Cache = rapid.IntRange(-1, 2).Draw(t, "cache")
		want, _ := m.run(t.Context(), p)
		m.control.Journal = path
		if got, _ := m.run(t.Context(), p); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v\nwant %+v", got, want)
		}
	})
}

func TestResumeFromEveryLengthOfFile(t *testing.T) {
	p, calls := counted(plane)
	m := method{budget: 8, width: 3}
	want := m.must(t, p)
	m.control = journalIn(t)
	m.must(t, p)
	full, _ := os.ReadFile(m.control.Journal)
	for n := range len(full) + 1 {
		if err := os.WriteFile(m.control.Journal, full[:n], 0o600); err != nil {
			t.Fatal(err)
		}
		calls.Store(0)
		got := m.must(t, p)
		after, _ := os.ReadFile(m.control.Journal)
		const entrySize = 42
		if lost := min((len(full)-n+entrySize-1)/entrySize, 8); !reflect.DeepEqual(got, want) || !bytes.Equal(after, full) || calls.Load() != int64(lost) {
			t.Fatalf("from %d of %d bytes: %d calls, want %d; %+v", n, len(full), calls.Load(), lost, got)
		}
	}
}

func TestNoisyMeasurementsReplayInOrder(t *testing.T) {
	var n atomic.Int64
	p := objective.Problem{Space: digit, Noisy: true, Func: func([]float64) float64 {
		v := n.Add(1)
		time.Sleep(time.Duration(v%3) * time.Millisecond) // so that they finish out of order
		return float64(v)
	}}
	c := journalIn(t)
	var batches [2][]objective.Trial
	for i := range batches {
		g := open(t, p, 0, 4, c)
		batches[i] = digits(slices.Repeat([]int{4}, 12)...)
		g.Evaluate(batches[i])
		_, _ = g.Close()
	}
	if !reflect.DeepEqual(batches[0], batches[1]) || n.Load() != 12 {
		t.Errorf("after %d calls:\n%+v\n%+v", n.Load(), batches[0], batches[1])
	}
}

func TestLargerBudgetRetracesAndContinues(t *testing.T) {
	p, calls := counted(plane)
	m := method{budget: 100, width: 7, control: journalIn(t)}
	var path []float64
	var last objective.Progress
	m.control.Trace = func(_ []float64, cost float64) { path = append(path, cost) }
	m.control.Observer = func(p objective.Progress) { last = p }
	m.must(t, p)
	first := path
	m.budget, path = 250, nil
	res := m.must(t, p)
	if calls.Load() != 250 || res.Evaluations != 250 || last.Replayed != 100 || !slices.Equal(path[:100], first) {
		t.Errorf("%d calls, %d evaluations, %+v", calls.Load(), res.Evaluations, last)
	}
	m.budget = 30
	if smaller := m.must(t, p); calls.Load() != 250 || !reflect.DeepEqual(smaller, res) {
		t.Errorf("a smaller budget makes %d calls and gives %+v", calls.Load()-250, smaller)
	}
}

func TestAnotherPathInheritsEverything(t *testing.T) {
	p, calls := counted(plane)
	m := method{budget: 300, width: 7, control: journalIn(t)}
	first := m.must(t, p)
	for _, budget := range []int{300, 400} {
		calls.Store(0)
		g := open(t, p, budget, 1, m.control)
		g.Evaluate([]objective.Trial{{U: []float64{0.9, 0.9}}})
		var batch []objective.Trial
		for x, trial := range g.Inherited() {
			decoded := make([]float64, 2)
			if plane.Decode(decoded, trial.U); !slices.Equal(decoded, x) || trial.Cost != bowl(x) || !trial.Done {
				t.Fatalf("%v is inherited as %+v", x, trial)
			}
			batch = append(batch, trial)
		}
		for range g.Inherited() {
			t.Fatal("an evaluation is inherited twice")
		}
		fresh := min(budget-300, 1)
		if g.Evaluate(batch) && (batch[0].Paid || batch[0].Cost != first.History[0].Cost) {
			t.Errorf("asking again gives %+v", batch[0])
		}
		res, err := g.Close()
		if err != nil || len(batch) != 300 || calls.Load() != int64(fresh) || res.Evaluations != 300+fresh || res.Minima[0].Cost != first.Minima[0].Cost {
			t.Errorf("%d inherited, %d calls, %+v, %v", len(batch), calls.Load(), res, err)
		}
	}
}

func TestInheritedPointsCompleteASpaceAndKeepNewConstraints(t *testing.T) {
	p, c := objective.Problem{Space: digit, Func: identity}, journalIn(t)
	g := open(t, p, 0, 1, c)
	g.Evaluate(digits(0, 1, 2, 3, 4))
	_, _ = g.Close()

	narrower := p
	narrower.Constraints = []constraints.Rule{constraints.AtLeast(identity, 2)}
	if res, err := open(t, narrower, 0, 1, c).Close(); err != nil || res.Minima[0].Cost != 2 {
		t.Errorf("%+v, %v", res, err)
	}

	g = open(t, p, 0, 1, c)
	if !g.Evaluate(digits(9, 8, 7, 6, 4)) || g.Evaluate(digits(3, 5)) {
		t.Error("the run does not end with the tenth value")
	}
	if res, _ := g.Close(); !res.Complete || res.Evaluations != 10 || res.Minima[0].Cost != 0 {
		t.Errorf("%+v", res)
	}
}

func TestFailureDuringInterruptionIsNotStored(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	m := method{budget: 20, control: journalIn(t)}
	_, _ = m.run(ctx, objective.Problem{Space: plane, Func: func([]float64) float64 { cancel(); return math.NaN() }})
	if res := m.must(t, objective.Problem{Space: plane, Func: bowl}); res.Invalid != 0 {
		t.Errorf("%+v", res)
	}
}

func TestRefusalEvaluatesNothing(t *testing.T) {
	p, calls := counted(plane)
	m := method{budget: 5, control: journalIn(t)}
	m.must(t, p)
	p.Fingerprint = "second version"
	if _, err := m.run(t.Context(), p); !errors.Is(err, objective.ErrJournalRefused) || calls.Load() != 5 {
		t.Errorf("%d calls, %v", calls.Load(), err)
	}
}

// BenchmarkResumeAMillion replays a journal of a million evaluations of ten parameters.
func BenchmarkResumeAMillion(b *testing.B) {
	var params []constraints.Param
	for i := range 10 {
		params = append(params, constraints.Real(fmt.Sprint("x", i), -5, 5))
	}
	p, calls := counted(space(params...))
	c := journalIn(b)
	run := func() {
		g, r := open(b, p, 1_000_000, 1, c), rand.New(rand.NewPCG(1, 1))
		batch := []objective.Trial{{U: make([]float64, len(params))}}
		for live := true; live; live = g.Evaluate(batch) {
			for k := range params {
				batch[0].U[k] = r.Float64()
			}
		}
		if res, err := g.Close(); err != nil || res.Evaluations != 1_000_000 || calls.Load() != 1_000_000 {
			b.Fatalf("%d evaluations, %d calls, %v", res.Evaluations, calls.Load(), err)
		}
	}
	start := time.Now()
	run()
	writing := time.Since(start)
	for b.Loop() {
		run()
	}
	b.ReportMetric(writing.Seconds(), "s-to-write")
}
