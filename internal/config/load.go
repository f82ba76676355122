package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/odin-nsmf/nsmf/internal/textfile"
)

const (
	maxFileBytes = 1 << 20
	sqliteScheme = "sqlite:"
)

// Load reads a file, then NSMF_* variables, then those of AddFlags' flags that
// are in flags, which may be nil. Its error lists every problem with its key.
//
// A relative path starts at the file's folder, so that every command finds the
// same store from anywhere. One from a variable or a flag starts at the
// working directory.
func Load(path string, flags *pflag.FlagSet) (Config, error) {
	if path == "" {
		return Config{}, errors.New("no configuration: name a file with --config")
	}
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return Config{}, fmt.Errorf("read configuration: %w", err)
	}
	c, problems, err := decode(text)
	if err != nil {
		return Config{}, fmt.Errorf("%s: %w", path, err)
	}
	folder, err := folderOf(path)
	if err != nil {
		return Config{}, err
	}
	c.resolvePaths(folder)
	origins, refused := c.override(flags)
	if problems = c.finish(append(problems, refused...), origins); len(problems) > 0 {
		return Config{}, fmt.Errorf("%s is not valid:\n%w", path, problems)
	}
	return c, nil
}

// Parse reads a configuration's text alone: no variable applies, and paths stay as they are.
func Parse(yaml []byte) (Config, error) {
	c, problems, err := decode(yaml)
	if err != nil {
		return Config{}, err
	}
	if problems = c.finish(problems, nil); len(problems) > 0 {
		return Config{}, problems
	}
	return c, nil
}

// decode fails only on text of which nothing can be read.
func decode(yaml []byte) (Config, textfile.Problems, error) {
	c := unread()
	err := textfile.DecodeYAML(yaml, &c)
	if problems, ok := errors.AsType[textfile.Problems](err); ok {
		return c, problems, nil
	}
	return c, nil, err
}

// finish completes the configuration, and adds to the problems of reading it
// those of its values. Origins names what set a key, where the file did not.
func (c *Config) finish(unreadable textfile.Problems, origins map[string]string) textfile.Problems {
	c.normalise()
	c.complete()
	problems := unreadable
	for _, problem := range c.check() {
		if slices.ContainsFunc(unreadable, func(cause textfile.Problem) bool { return isWithin(problem.Key, cause.Key) }) {
			continue
		}
		if origin, ok := origins[problem.Key]; ok {
			problem.Cause += " (set by " + origin + ")"
		}
		problems = append(problems, problem)
	}
	return problems
}

func isWithin(key, parent string) bool {
	rest, ok := strings.CutPrefix(key, parent)
	return ok && (parent == "" || rest == "" || rest[0] == '.' || rest[0] == '[')
}

// folderOf is the working directory for a pipe or standard input, which have no folder.
func folderOf(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || path == "/dev/stdin" || strings.HasPrefix(path, "/dev/fd/") {
		return os.Getwd()
	}
	return filepath.Abs(filepath.Dir(path))
}

func (c *Config) resolvePaths(folder string) {
	resolve := func(path string) string {
		if path == "" || filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(folder, path)
	}
	for s := range c.settings() {
		if secret, ok := s.value.Addr().Interface().(*Secret); ok {
			secret.File = resolve(secret.File)
		} else if strings.HasSuffix(s.key, "File") {
			s.value.SetString(resolve(s.value.String()))
		}
	}
	if path, ok := sqlitePath(c.Store.URL); ok && path != inMemory {
		c.Store.URL = sqliteScheme + resolve(path)
	}
}

// sqlitePath reads sqlite:nsmf.db, sqlite:/var/nsmf.db and sqlite:///var/nsmf.db.
func sqlitePath(url string) (string, bool) {
	scheme, path, found := strings.Cut(url, ":")
	return strings.TrimPrefix(path, "//"), found && strings.EqualFold(scheme+":", sqliteScheme)
}
