package programs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// usualDirs are where packages put the server programs without adding them to PATH.
var usualDirs = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/usr/libexec/postgresql[0-9]*",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
	`C:\Program Files\PostgreSQL\*\bin`,
}

func (s Search) installed(ctx context.Context) (Set, error) {
	var faults []string
	for _, dir := range installedDirs() {
		set, err := s.inspect(ctx, dir)
		if err == nil {
			return set, nil
		}
		faults = append(faults, err.Error())
	}
	return Set{}, errors.New(cmp.Or(strings.Join(faults, "; "), "none on PATH or in the usual places"))
}

// installedDirs lists PATH's installation, then the usual places, newest first.
func installedDirs() []string {
	var found, dirs []string
	if initdb, err := exec.LookPath("initdb"); err == nil {
		found = append(found, initdb)
	}
	for _, pattern := range usualDirs {
		matches := glob(Set{Dir: pattern}.Path("initdb"))
		slices.Reverse(matches)
		found = append(found, matches...)
	}
	for _, initdb := range found {
		if target, err := filepath.EvalSymlinks(initdb); err == nil && !slices.Contains(dirs, filepath.Dir(target)) {
			dirs = append(dirs, filepath.Dir(target))
		}
	}
	return dirs
}

// lacksTrigrams is true only when the installation's extensions are found and pg_trgm is not among them.
func lacksTrigrams(binDir string) bool {
	has := func(extension string) bool {
		share, file := filepath.Join(binDir, "..", "share"), filepath.Join("extension", extension+".control")
		return len(glob(filepath.Join(share, file)))+len(glob(filepath.Join(share, "*", file))) > 0
	}
	return has("plpgsql") && !has("pg_trgm")
}

func glob(pattern string) []string {
	matches, _ := filepath.Glob(pattern) // A path that is no valid pattern matches nothing.
	return matches
}

// installCommand installs the given major version on this machine, or the system's own for 0.
func installCommand(major int) string {
	has := func(program string) bool {
		_, err := exec.LookPath(program)
		return err == nil
	}
	version := cmp.Or(major, fetchedMajor)
	switch {
	case runtime.GOOS == "darwin":
		return fmt.Sprintf("brew install postgresql@%d", version)
	case runtime.GOOS == "windows":
		return fmt.Sprintf("winget install PostgreSQL.PostgreSQL.%d", version)
	case has("apk"):
		return fmt.Sprintf("apk add postgresql%d postgresql%[1]d-contrib", version)
	case has("dnf") && major == 0:
		return "sudo dnf install postgresql-server postgresql-contrib"
	case has("dnf"):
		return fmt.Sprintf("sudo dnf install postgresql%d-server postgresql%[1]d-contrib", major)
	case has("pacman") && major == 0:
		return "sudo pacman -S postgresql"
	case major == 0:
		return "sudo apt-get install postgresql"
	}
	return fmt.Sprintf("sudo apt-get install postgresql-%d", major)
}
