package cluster

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

const createNoWindow = 0x08000000

// detached keeps the console's Ctrl-C from the keeper: other users may still need it.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP | createNoWindow}
}

// interrupt asks for a fast, clean shutdown, through the pipe on which PostgreSQL takes signals on Windows.
func interrupt(pid int) error {
	pipe, err := os.OpenFile(fmt.Sprintf(`\\.\pipe\pgsignal_%d`, pid), os.O_RDWR, 0)
	if err != nil {
		return err
	}
	_, err = pipe.Write([]byte{byte(syscall.SIGINT)})
	if err == nil {
		_, _ = pipe.Read(make([]byte, 1)) // The reply only echoes the signal.
	}
	return errors.Join(err, pipe.Close())
}

// endWithParent has no means here. The next start stops a PostgreSQL whose keeper was killed.
func endWithParent(*exec.Cmd) {}

// mayBePostgres leaves the question to PostgreSQL, whose own test on Windows is not fooled by a reused id.
func mayBePostgres(int) bool { return true }
