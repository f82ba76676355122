package auth

import (
	"crypto/sha256"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

// rereadInterval bounds how long a replaced token goes on working.
const rereadInterval = time.Second

// staticTokens looks tokens up by digest, so that the time a look-up takes
// says nothing about a secret.
type staticTokens struct {
	tokens []config.Token
	log    *zap.Logger

	mu        sync.Mutex
	owners    map[[sha256.Size]byte]httpio.Identity
	readAt    time.Time
	lastFault string
}

func newStaticTokens(tokens []config.Token, log *zap.Logger) (*staticTokens, error) {
	s := &staticTokens{tokens: tokens, log: log}
	return s, s.read()
}

func (s *staticTokens) find(token string) (httpio.Identity, bool) {
	digest := sha256.Sum256([]byte(token))
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.readAt) >= rereadInterval {
		if err := s.read(); err == nil {
			s.lastFault = ""
		} else if err.Error() != s.lastFault {
			s.lastFault = err.Error()
			s.log.Warn("a static token is out of use", zap.Error(err))
		}
	}
	caller, ok := s.owners[digest]
	return caller, ok
}

// read leaves out a token that it cannot read, so removing a file revokes it.
func (s *staticTokens) read() (fault error) {
	s.owners, s.readAt = make(map[[sha256.Size]byte]httpio.Identity, len(s.tokens)), time.Now()
	for i, token := range s.tokens {
		secret, err := token.Token.Read()
		if err != nil {
			fault = fmt.Errorf("auth.tokens[%d].token: %w", i, err)
			continue
		}
		digest := sha256.Sum256([]byte(secret))
		if first, taken := s.owners[digest]; taken {
			fault = fmt.Errorf("auth.tokens[%d].token: is also the token of %q: give each caller its own", i, first.Name)
			if first.Role == config.Reader {
				continue // the lesser role stands
			}
		}
		s.owners[digest] = httpio.Identity{ID: "token:" + token.Name, Name: token.Name, Role: token.Role}
	}
	return fault
}
