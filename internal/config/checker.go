package config

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/odin-nsmf/nsmf/internal/textfile"
)

// maxDuration keeps sums and multiples of settings far from overflowing.
const maxDuration = 30 * 24 * time.Hour

// checker collects problems. None quotes a URL, a host or a secret's place:
// a password may have been typed there.
type checker struct{ problems textfile.Problems }

func (c *checker) require(ok bool, key, format string, args ...any) bool {
	if !ok {
		c.problems = append(c.problems, textfile.Problem{Key: key, Cause: fmt.Sprintf(format, args...)})
	}
	return ok
}

func (c *checker) given(key, value string) bool { return c.require(value != "", key, "is required") }

func (c *checker) oneOf(key, value string, choices ...string) {
	c.require(slices.Contains(choices, value), key, "must be one of %s, not %.40q", strings.Join(choices, ", "), value)
}

func (c *checker) atLeast(key string, value, least int) {
	c.require(value >= least, key, "must be at least %d, not %d", least, value)
}

func (c *checker) notNegative(key string, value float64) bool {
	return c.require(value >= 0, key, "must not be negative, as %g is", value)
}

func (c *checker) positive(key string, value float64) {
	c.require(value > 0, key, "must be above 0, not %g", value)
}

func (c *checker) duration(key string, value, least time.Duration) bool {
	return c.require(value >= least, key, "must be at least %v, not %v", least, value) &&
		c.require(value <= maxDuration, key, "must be at most %v, not %v", maxDuration, value)
}

// pair requires both of two keys, or neither.
func (c *checker) pair(parent, first, second string, hasFirst, hasSecond bool) {
	c.require(hasFirst || !hasSecond, parent+"."+first, "is required with %s", second)
	c.require(hasSecond || !hasFirst, parent+"."+second, "is required with %s", first)
}

var (
	variablePattern = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	hostPattern     = regexp.MustCompile(`^[A-Za-z0-9_]([A-Za-z0-9_.-]*[A-Za-z0-9_.])?$`)
)

func (c *checker) secret(key string, s Secret) {
	c.require(s.File == "" || s.Env == "", key, "takes file or env, not both")
	c.require(s.Env == "" || variablePattern.MatchString(s.Env), key+".env", "must be the name of a variable, without $, and not the secret")
}

// httpURL returns nil for a URL that it finds fault with.
func (c *checker) httpURL(key, address string) *url.URL {
	parsed, err := url.Parse(address)
	if c.given(key, address) &&
		c.require(err == nil && (parsed.Scheme == "http" || parsed.Scheme == "https") && parsed.Hostname() != "",
			key, "must be a URL such as http://host:9001 or https://host/path") &&
		c.require(parsed.Port() == "" || isPort(parsed.Port()), key, "has a port above 65535") &&
		c.require(parsed.User == nil, key, "must not hold a user or a password: use auth") {
		return parsed
	}
	return nil
}

// baseURL is a URL that paths are appended to.
func (c *checker) baseURL(key, address string) *url.URL {
	parsed := c.httpURL(key, address)
	if parsed == nil || !c.require(!strings.ContainsAny(address, "?#"), key, "must not have a query or a fragment") {
		return nil
	}
	return parsed
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

func isHost(text string) bool {
	_, err := netip.ParseAddr(text)
	return err == nil || hostPattern.MatchString(text)
}

func isHostOrHostPort(text string) bool {
	host, port, err := net.SplitHostPort(text)
	return isHost(text) || err == nil && isHost(host) && isPort(port)
}
