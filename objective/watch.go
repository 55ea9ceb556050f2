package objective

import (
	"sync/atomic"
	"time"
)

const progressInterval = 100 * time.Millisecond

// A watch calls the observer. A timer marks when that is due, which spares the
// gate from reading the clock at every evaluation.
type watch struct {
	observer func(Progress)
	budget   int
	began    time.Time
	timer    *time.Timer
	due      atomic.Bool
}

func (w *watch) start(observer func(Progress), budget int) {
	if observer != nil {
		w.observer, w.budget, w.began = observer, budget, time.Now()
		w.timer = time.AfterFunc(progressInterval, func() { w.due.Store(true) })
		w.due.Store(true)
	}
}

func (w *watch) poll(t *tally) {
	if w.due.Load() {
		w.tell(t)
	}
}

func (w *watch) tell(t *tally) {
	w.due.Store(false)
	w.observer(Progress{Evaluations: t.evaluations, Budget: w.budget, Best: t.best, Elapsed: time.Since(w.began)})
	w.timer.Reset(progressInterval)
}

func (w *watch) finish(t *tally) {
	if w.observer != nil {
		w.tell(t)
		w.timer.Stop()
		w.due.Store(false)
		w.observer = nil
	}
}
