package cluster

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"syscall"
)

// endWithParent shuts PostgreSQL down if its keeper is killed.
func endWithParent(cmd *exec.Cmd) { cmd.SysProcAttr.Pdeathsig = syscall.SIGINT }

// mayBePostgres is false only for a process that is known to be gone, dead or something else.
func mayBePostgres(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist) || !hasDescriptorPaths()
	}
	return strings.Contains(string(stat), " (post") && !strings.Contains(string(stat), ") Z ")
}
