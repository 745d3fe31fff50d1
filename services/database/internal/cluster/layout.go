package cluster

import (
	"os"
	"path/filepath"
)

// layout names the cluster's files. Only pgData belongs to the user that PostgreSQL runs as.
type layout struct{ dataDir string }

func (l layout) home() string       { return filepath.Join(l.dataDir, "postgres") }
func (l layout) pgData() string     { return filepath.Join(l.home(), "data") }
func (l layout) logFile() string    { return filepath.Join(l.home(), "server.log") }
func (l layout) usersLock() string  { return filepath.Join(l.home(), "users.lock") }
func (l layout) keeperLock() string { return filepath.Join(l.home(), "keeper.lock") }
func (l layout) turnLock() string   { return filepath.Join(l.home(), "turn.lock") }
func (l layout) pidFile() string    { return filepath.Join(l.pgData(), "postmaster.pid") }

// makeLayout creates the directories that are missing, and leaves the permissions of the others alone.
func makeLayout(dataDir string) (layout, error) {
	absolute, err := filepath.Abs(dataDir)
	if err != nil {
		return layout{}, err
	}
	l := layout{absolute}
	return l, os.MkdirAll(l.home(), ownDirMode())
}

// ownDirMode closes our directories to everyone else, unless PostgreSQL's user has to pass through them.
func ownDirMode() os.FileMode {
	if os.Geteuid() == 0 && !hasDescriptorPaths() {
		return 0o711
	}
	return 0o700
}
