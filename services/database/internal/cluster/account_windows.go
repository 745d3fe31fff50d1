package cluster

import "os/exec"

// account is always the current user on Windows.
type account struct{}

func accountFor(string) (account, error) { return account{}, nil }

func (account) own(string) error { return nil }

func (account) prepare(cmd *exec.Cmd) { cmd.Env = plainEnvironment() }

func (a account) prepareIn(cmd *exec.Cmd, dir string) (done func(), err error) {
	a.prepare(cmd)
	cmd.Args = append(cmd.Args, "-D", dir)
	return func() {}, nil
}
