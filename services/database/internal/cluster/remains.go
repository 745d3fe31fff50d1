package cluster

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// clearRemains deals with what a keeper that was killed has left: a PostgreSQL with nobody to stop it, or lock
// files whose process id now belongs to some other process, which PostgreSQL would take for a running server.
func (c *Cluster) clearRemains(ctx context.Context) error {
	if pid := c.recordedPID(); pid > 0 && c.socketAnswers() && mayBePostgres(pid) {
		if err := interrupt(pid); err != nil && !errors.Is(err, os.ErrProcessDone) {
			return fmt.Errorf("cannot stop the PostgreSQL left running as process %d: %w", pid, err)
		}
		ctx, cancel := context.WithTimeout(ctx, stopTimeout)
		defer cancel()
		if err := waitUntil(ctx, func() bool { return !c.socketAnswers() }); err != nil {
			return fmt.Errorf("the PostgreSQL left running as process %d has not stopped: %w", pid, err)
		}
	}
	if pid := c.recordedPID(); pid != 0 && mayBePostgres(max(pid, -pid)) || c.socketAnswers() {
		return nil
	}
	// PostgreSQL still refuses to start beside old backends, which it finds through their shared memory.
	for _, name := range []string{c.pidFile(), filepath.Join(c.pgData(), socketName+".lock")} {
		if err := os.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// recordedPID is 0 if there is none, and negative for PostgreSQL's single-user mode.
func (l layout) recordedPID() int {
	text, _ := os.ReadFile(l.pidFile())
	first, _, _ := strings.Cut(string(text), "\n")
	pid, _ := strconv.Atoi(strings.TrimSpace(first))
	return pid
}

func (c *Cluster) socketAnswers() bool {
	conn, err := net.Dial("unix", filepath.Join(c.socketDir, socketName))
	if err != nil {
		return false
	}
	_ = conn.Close()
	return true
}

// blamesRemains recognises a refusal to start that passes once the last server's processes have ended.
func blamesRemains(output string) bool {
	return strings.Contains(output, "is still in use") || strings.Contains(output, "already exists")
}
