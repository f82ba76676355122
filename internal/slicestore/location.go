package slicestore

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

// errBadURL never quotes the URL, which may hold a password.
var errBadURL = errors.New("store.url: must be sqlite:FILE or postgres://USER@HOST/DATABASE")

func isPostgres(storeURL string) bool {
	return strings.HasPrefix(storeURL, "postgres://") || strings.HasPrefix(storeURL, "postgresql://")
}

// sqlitePath is the file that a store URL names. What follows the scheme is
// taken as written: no character in it has a special meaning.
func sqlitePath(storeURL string) (string, error) {
	scheme, path, _ := strings.Cut(storeURL, ":")
	if path = strings.TrimPrefix(path, "//"); !strings.EqualFold(scheme, "sqlite") || path == "" {
		return "", errBadURL
	}
	if path == ":memory:" {
		return "", errors.New("store.url: a store in memory would lose every slice at a restart: name a file")
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return "", fmt.Errorf("store.url: %s is a folder: name a file in it", path)
	}
	return path, nil
}

// existingSQLitePath is sqlitePath for commands that must not create a store.
func existingSQLitePath(storeURL string) (string, error) {
	path, err := sqlitePath(storeURL)
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("there is no store at %s", path)
	}
	return path, nil
}

func fileURI(path, query string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path), RawQuery: query}).String()
}

// claimFile creates a SQLite file and its folder if need be, and keeps other
// processes off it with a lock that ends with this one, however it ends.
func claimFile(path string) (resolved string, lock *flock.Flock, err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return "", nil, err
	}
	// An existing file is not opened here: closing it would drop SQLite's own locks.
	if _, err := os.Stat(path); err != nil {
		file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, 0o600)
		if err != nil {
			return "", nil, err
		}
		_ = file.Close()
	}
	if resolved, err = filepath.EvalSymlinks(path); err != nil {
		return "", nil, err
	}
	lock = flock.New(resolved + ".lock")
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return "", nil, err
	case !locked:
		return "", nil, errors.New("it is in use by another nsmf process, and only one may have a SQLite store open")
	}
	return resolved, lock, nil
}
