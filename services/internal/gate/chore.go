package gate

import (
	"context"
	"time"
)

// Chore is upkeep that one replica runs at start and then at an interval. It must be safe to run at any time.
type Chore struct {
	Name  string
	Every time.Duration
	Run   func(context.Context) error
}
