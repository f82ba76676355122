package config

import (
	"fmt"
	"os"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/textfile"
)

// Secret says where a secret is, so that a configuration never holds one.
type Secret struct {
	File string
	Env  string
}

// IsSet reports whether a place is named.
func (s Secret) IsSet() bool { return s.File != "" || s.Env != "" }

// Read fetches the secret as it is now, without surrounding white space.
func (s Secret) Read() (string, error) {
	place, value := "variable "+s.Env, os.Getenv(s.Env)
	if s.File != "" {
		content, err := textfile.Read(s.File, maxFileBytes)
		if err != nil {
			return "", fmt.Errorf("read secret: %w", err)
		}
		place, value = "file "+s.File, string(content)
	}
	if value = strings.TrimSpace(value); value == "" {
		return "", fmt.Errorf("read secret: %s is empty", place)
	}
	return value, nil
}
