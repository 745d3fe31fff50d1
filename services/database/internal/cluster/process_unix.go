//go:build unix

package cluster

import (
	"errors"
	"os"
	"syscall"
)

// detached keeps the terminal's Ctrl-C and hang-up from the keeper: other users may still need it.
func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

// interrupt asks PostgreSQL for a fast, clean shutdown.
func interrupt(pid int) error {
	err := syscall.Kill(pid, syscall.SIGINT)
	if errors.Is(err, syscall.ESRCH) {
		return os.ErrProcessDone
	}
	return err
}
