package database

import (
	"os"
	"path/filepath"
	"runtime"
)

// DefaultDataDir is the platform's usual place for an application's data. Under root it is outside root's home,
// which PostgreSQL's unprivileged user cannot enter.
func DefaultDataDir() string {
	if os.Geteuid() == 0 {
		return "/var/lib/orgdesk"
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "orgdesk")
	}
	if dir := os.Getenv("LOCALAPPDATA"); runtime.GOOS == "windows" && dir != "" {
		return filepath.Join(dir, "orgdesk")
	}
	home, err := os.UserHomeDir()
	switch {
	case err != nil:
		return "orgdesk-data"
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Application Support", "orgdesk")
	default:
		return filepath.Join(home, ".local", "share", "orgdesk")
	}
}
