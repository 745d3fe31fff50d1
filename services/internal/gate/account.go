package gate

import (
	"context"
	"time"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

// AccountTx is a write that belongs to no organization. Its events go to the platform's log.
type AccountTx struct {
	recorder
	// Actor may be set by the change, once it knows who an anonymous caller is.
	Actor models.Actor
	Store *store.Store
	Now   time.Time

	gate *Gate
}

// WriteAccount commits a change to accounts or credentials with the events that it records. The change does its own
// authorizing, but never runs for an impersonator. The function may run more than once, after a deadlock.
func (g *Gate) WriteAccount(ctx context.Context, actor models.Actor, change func(*AccountTx) error) error {
	if actor.IsReadOnly() {
		return models.ErrReadOnly
	}
	if err := g.limitWrites(ctx, actor); err != nil {
		return err
	}
	return g.transact(ctx, func(st *store.Store) error {
		tx := &AccountTx{Actor: actor, Store: st, Now: g.Now(), gate: g}
		if err := change(tx); err != nil {
			return err
		}
		if len(tx.changes) == 0 {
			// Nothing to say means nothing to keep.
			if len(tx.jobs) > 0 {
				return ErrUnrecorded
			}
			return errRollBack
		}
		if err := g.append(ctx, st, models.PlatformLog, tx.Actor, tx.changes, models.DefaultRetentionDays); err != nil {
			return err
		}
		return g.enqueue(ctx, st, tx.jobs)
	})
}

// InOrganization makes a change in an organization as part of the same transaction, as WriteFromOutside would.
func (a *AccountTx) InOrganization(ctx context.Context, org string, change func(*Tx) error) error {
	tx, err := a.gate.lock(ctx, a.Store, a.Actor, org)
	if err != nil {
		return err
	}
	return a.gate.run(ctx, tx, change)
}
