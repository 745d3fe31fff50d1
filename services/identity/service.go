// Package identity is accounts and credentials: who someone is, and how they prove it.
package identity

import (
	"github.com/orgdesk/orgdesk/services/internal/gate"
	"github.com/orgdesk/orgdesk/services/internal/secret"
	"github.com/orgdesk/orgdesk/services/mail"
)

// Config is what the operator decides about signing in.
type Config struct{}

type Service struct {
	gate   *gate.Gate
	outbox *mail.Outbox
	keys   *secret.Keys
	cfg    Config
}

func New(g *gate.Gate, outbox *mail.Outbox, keys *secret.Keys, cfg Config) (*Service, error) {
	return &Service{g, outbox, keys, cfg}, nil
}

func (s *Service) Chores() []gate.Chore { return nil }
