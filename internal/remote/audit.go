package remote

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// supervise announces the run and audits its queue every beat.
func (q *Queue) supervise(ctx context.Context) {
	var reconnects uint64
	waiting := false
	for live := true; live; live = pause(ctx, q.beat) {
		if !q.conn.IsConnected() {
			continue
		}
		if n := q.conn.Stats().Reconnects; n != reconnects {
			reconnects = n
			q.renewClaims()
		}
		if err := q.audit(ctx); err != nil && ctx.Err() == nil {
			q.notifyOnce("audit", "the queue on "+q.server+" is out of reach ("+err.Error()+"); trying again")
		}
		_ = q.conn.Publish(announceSubject, []byte(q.digest)) // the next beat tries again
		was := waiting
		if waiting = q.unattended(); waiting && !was {
			q.notify("waiting for workers; start them with: modeseek worker " + q.name + " --nats URL")
		}
	}
}

// renewClaims gives the workers time to be heard again after an outage.
func (q *Queue) renewClaims() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.heard = time.Now()
	for _, t := range q.tasks {
		t.claimed = q.heard
	}
}

func (q *Queue) unattended() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.tasks) > 0 && time.Since(q.heard) > claimBeats*q.beat/2
}

// audit restores the queue if it has gone, and publishes the unclaimed tasks
// again if it holds too few to account for them.
func (q *Queue) audit(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTime)
	defer cancel()
	settled := time.Now().Add(-q.beat / 2) // a later task may still be on its way
	subject, queued := q.digest.work(q.run), uint64(0)
	info, err := q.stream.Info(ctx, jetstream.WithSubjectFilter(subject))
	if err == nil {
		queued = info.State.Subjects[subject]
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && info.State.Consumers == 0 {
		_, err = q.createQueue(ctx)
		settled = time.Now()
	}
	if err != nil {
		return err
	}
	for _, message := range q.missing(settled, queued) {
		if !q.publish(ctx, message) {
			break
		}
	}
	return nil
}

// missing returns the unclaimed tasks from before a time, if they are more than queued.
func (q *Queue) missing(before time.Time, queued uint64) (messages [][]byte) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, t := range q.tasks {
		if t.published.Before(before) && !q.held(t) {
			messages = append(messages, t.message)
		}
	}
	if uint64(len(messages)) <= queued {
		return nil
	}
	return messages
}

// sweep deletes the queues that killed runs of other problems have left. It is a
// courtesy, so it is brief and its errors are ignored.
func (q *Queue) sweep(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	for name := range q.js.StreamNames(ctx, jetstream.WithStreamListSubject(digest("*").work("*"))).Name() {
		if d, ours := strings.CutPrefix(name, streamPrefix); ours && digest(d) != q.digest {
			_ = q.tidy(ctx, digest(d))
		}
	}
}
