//go:build unix && !linux

package cluster

import (
	"errors"
	"os/exec"
	"strconv"
	"strings"
)

// endWithParent has no means here. The next start stops a PostgreSQL whose keeper was killed.
func endWithParent(*exec.Cmd) {}

// mayBePostgres is false only for a process that is known to be gone or something else.
func mayBePostgres(pid int) bool {
	name, err := exec.Command("ps", "-o", "comm=", "-p", strconv.Itoa(pid)).Output()
	if err != nil {
		_, notListed := errors.AsType[*exec.ExitError](err)
		return !notListed
	}
	return strings.Contains(string(name), "post")
}
