package app

import (
	"context"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/modeseek/modeseek/objective"
)

// The clock of a synctest bubble is simulated, so the figures are exact.
func TestForecastLeavesOutTheJournalAndTheStartUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var forecasts []Status
		m := newMonitor(Listener{Forecast: func(s Status) { forecasts = append(forecasts, s) }}, func(c float64) float64 { return -c }, 1000)
		m.forecast, m.warmUp = true, 1
		time.Sleep(time.Minute)
		m.observe(objective.Progress{Evaluations: 500, Replayed: 500, Best: 7})

		took := time.Hour
		slow := m.counting(objective.Problem{FuncContext: func(context.Context, []float64) (float64, error) {
			time.Sleep(took)
			took = 2 * time.Second
			return 0, nil
		}})
		for range 10 {
			if _, err := slow.FuncContext(t.Context(), nil); err != nil {
				t.Fatal(err)
			}
		}
		if len(forecasts) != 1 {
			t.Fatalf("%d forecasts, want 1", len(forecasts))
		}
		if s := forecasts[0]; s.Done != 502 || s.Best != -7 || math.Abs(s.SecondsLeft()-996) > 1e-6 {
			t.Errorf("forecast %+v with %g s left, want 502 done and 996 s", s, s.SecondsLeft())
		}
	})
}
