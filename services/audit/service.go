// Package audit reads, proves, exports and prunes the logs that the gate writes.
package audit

import "github.com/orgdesk/orgdesk/services/internal/gate"

type Service struct {
	gate *gate.Gate
}

func New(g *gate.Gate) *Service { return &Service{g} }

func (s *Service) Chores() []gate.Chore { return nil }
