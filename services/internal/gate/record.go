package gate

import (
	"context"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/chain"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

// batchSize bounds the memory that the events and jobs of a very large change take while they are written.
const batchSize = 2000

// denialLimit keeps one actor's refused attempts from flooding an organization's log.
var denialLimit = store.Limit{Count: 20, Window: 10 * time.Minute}

// recorder collects what commits along with a change.
type recorder struct {
	changes []models.Change
	jobs    []river.InsertManyParams
}

// Record adds an audit event.
func (r *recorder) Record(change models.Change) { r.changes = append(r.changes, change) }

// Enqueue adds a job, which runs only if the transaction commits.
func (r *recorder) Enqueue(job river.JobArgs) {
	r.jobs = append(r.jobs, river.InsertManyParams{Args: job})
}

func (g *Gate) append(ctx context.Context, st *store.Store, logID models.ID, actor models.Actor, changes []models.Change, retentionDays int) error {
	now := g.Now()
	for batch := range slices.Chunk(changes, batchSize) {
		events := make([]*models.AuditEvent, len(batch))
		for i, change := range batch {
			var err error
			if events[i], err = chain.NewEvent(actor, change, retentionDays, now); err != nil {
				return err
			}
		}
		if err := g.Chain.Append(ctx, st, logID, events); err != nil {
			return err
		}
	}
	return nil
}

func (g *Gate) enqueue(ctx context.Context, st *store.Store, jobs []river.InsertManyParams) error {
	for batch := range slices.Chunk(jobs, batchSize) {
		if _, err := g.Jobs.InsertManyTx(ctx, st.SQLTx(), batch); err != nil {
			return err
		}
	}
	return nil
}

// Denial is the event of an attempt that was refused for want of authority.
func Denial(attempt models.PermissionKey, target models.Subject, refusal *models.Error) models.Change {
	after := models.Fields{"refusal": models.Value(refusal.Code)}
	if attempt != "" {
		after["attempt"] = models.Value(attempt)
	}
	return models.Change{Action: models.ActionAccessDenied, Subject: target, After: after, Reason: refusal.Message}
}

// recordDenial logs a refused change in a transaction of its own. The refusal stands even if that fails.
func (g *Gate) recordDenial(ctx context.Context, view *View, need models.Need, target models.Subject, err error) {
	refusal := models.AsError(err)
	if refusal == nil || !refusal.Code.IsDenial() || view.Actor.IsAnonymous() {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	wait, err := g.Store.Throttle(ctx, "denial:"+view.Org.ID.String()+":"+view.Actor.ID.String(), denialLimit, g.Now())
	if err == nil && wait == 0 {
		err = g.Store.InTx(ctx, func(st *store.Store) error {
			return g.append(ctx, st, view.Org.ID, view.Actor, []models.Change{Denial(need.Permission, target, refusal)}, view.Org.AuditRetentionDays)
		})
	}
	if err != nil {
		g.Log.ErrorContext(ctx, "could not record a refused change", "org", view.Org.ID, "error", err)
	}
}

func (g *Gate) limitWrites(ctx context.Context, actor models.Actor) error {
	if g.WriteRate == 0 || actor.ID == models.NoID || g.preview != nil {
		return nil
	}
	wait, err := g.Store.Throttle(ctx, "write:"+actor.ID.String(), store.Limit{Count: g.WriteRate, Window: time.Minute}, g.Now())
	if err != nil || wait == 0 {
		return err
	}
	refusal := models.Errorf(models.CodeRateLimited, "You have reached the limit of %s a minute. Try again shortly.",
		models.Count(g.WriteRate, "change", "changes"))
	refusal.RetryAfter = wait
	return refusal
}
