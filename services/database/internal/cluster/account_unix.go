//go:build unix

package cluster

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

// account is the user that PostgreSQL runs as under root. The zero value is the current user.
type account struct{ UID, GID uint32 }

// accountFor picks the owner of an existing cluster, and otherwise an unprivileged user.
func accountFor(pgData string) (account, error) {
	if os.Geteuid() != 0 {
		return account{}, nil
	}
	if info, err := os.Stat(pgData); err == nil {
		if stat, ok := info.Sys().(*syscall.Stat_t); ok && stat.Uid != 0 {
			return account{stat.Uid, stat.Gid}, nil
		}
	}
	for _, name := range []string{"postgres", "_postgres", "nobody"} {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		// Signed, since nobody is -2 on macOS.
		uid, uidErr := strconv.ParseInt(found.Uid, 10, 64)
		gid, gidErr := strconv.ParseInt(found.Gid, 10, 64)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return account{uint32(uid), uint32(gid)}, nil
		}
	}
	return account{}, errors.New("PostgreSQL does not run as root, and this machine has no user postgres or nobody: " +
		"create one with `useradd --system postgres`, or run orgdesk as an ordinary user")
}

func (a account) own(path string) error {
	if a.UID == 0 {
		return nil
	}
	if err := os.Lchown(path, int(a.UID), int(a.GID)); err != nil {
		return fmt.Errorf("cannot give PostgreSQL's user its directory: %w", err)
	}
	return nil
}

// prepare makes cmd run as this account.
func (a account) prepare(cmd *exec.Cmd) {
	cmd.Dir, cmd.Env, cmd.SysProcAttr = "/", plainEnvironment(), &syscall.SysProcAttr{}
	if a.UID != 0 {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: a.UID, Gid: a.GID}
	}
}

// prepareIn also gives cmd its cluster directory. Call done once cmd has started.
//
// Under root the directory is handed over open. The account then needs no right to the directories above it, and so
// cannot reach the secret key or the mail that lie there.
func (a account) prepareIn(cmd *exec.Cmd, dir string) (done func(), err error) {
	a.prepare(cmd)
	if a.UID == 0 || !hasDescriptorPaths() {
		cmd.Args = append(cmd.Args, "-D", dir)
		return func() {}, a.checkReach(dir)
	}
	open, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	cmd.ExtraFiles = []*os.File{open}
	cmd.Args = append(cmd.Args, "-D", "/proc/self/fd/3")
	return func() { _ = open.Close() }, nil
}

func (a account) checkReach(dir string) error {
	if a.UID == 0 {
		return nil
	}
	probe := exec.Command("test", "-x", dir)
	a.prepare(probe)
	if err := probe.Run(); err != nil {
		return fmt.Errorf("PostgreSQL runs as user %d, who cannot reach %s (%w): choose a --data-dir that every user "+
			"may pass through, such as /var/lib/orgdesk, or run orgdesk as an ordinary user", a.UID, dir, err)
	}
	return nil
}
