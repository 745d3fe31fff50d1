package programs

import (
	"io/fs"
	"os"
	"path/filepath"
)

// CacheDir returns where this user's fetched programs are kept, or fallback for a user with no home.
func CacheDir(fallback string) string {
	if os.Geteuid() == 0 {
		return "/var/cache/orgdesk" // Root's home is closed to the user who runs them.
	}
	base, err := os.UserCacheDir()
	if err != nil || os.MkdirAll(base, 0o700) != nil {
		return fallback
	}
	return filepath.Join(base, "orgdesk")
}

func (s Search) makeCacheDir() error {
	if _, err := os.Stat(s.CacheDir); err == nil {
		return nil
	}
	if err := os.MkdirAll(s.CacheDir, 0o755); err != nil {
		return err
	}
	return os.Chmod(s.CacheDir, 0o755)
}

// shareTree lets the unprivileged user read and run what root fetched, whatever the umask was.
func shareTree(dir string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type()&fs.ModeSymlink != 0 {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		if info.Mode()&0o100 != 0 {
			return os.Chmod(path, 0o755)
		}
		return os.Chmod(path, 0o644)
	})
}
