package server

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// refuseForeign stands in for authentication against web pages that an
// operator happens to visit: a page's own requests carry its Origin, and after
// DNS rebinding they carry its name as Host. Tokens make it needless, since a
// browser never adds one by itself.
func (s *Server) refuseForeign(next http.Handler) http.Handler {
	if s.tokens != nil {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var cause string
		switch {
		case s.isProbe(r):
		case !s.mutualTLS() && !s.isOwnHost(r.Host):
			cause = "without authentication this Host is refused: add it to server.allowedHosts, or configure auth"
		case isCrossOrigin(r):
			cause = "without authentication, requests from other web origins are refused"
		}
		if cause == "" {
			next.ServeHTTP(w, r)
			return
		}
		s.audit.stranger(r, http.StatusForbidden, cause)
		s.refuse(w, r, http.StatusForbidden, cause)
	})
}

func (s *Server) isOwnHost(hostPort string) bool {
	settings := s.opts.Config.Server
	host := hostname(hostPort)
	// An address cannot be rebound, and behind NAT there is no telling which are ours.
	if addr, err := netip.ParseAddr(host); err == nil && (addr.IsLoopback() || settings.AllowUnauthenticated) {
		return true
	}
	names := func(allowed string) bool { return hostname(allowed) == host }
	return host == "localhost" || host != "" && names(settings.Listen) || slices.ContainsFunc(settings.AllowedHosts, names)
}

func hostname(hostPort string) string {
	if addr, err := netip.ParseAddr(hostPort); err == nil {
		return addr.String()
	}
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: hostPort}).Hostname()), ".")
}

// isCrossOrigin judges reads too, which http.CrossOriginProtection lets pass.
// Following a link from elsewhere is no such request.
func isCrossOrigin(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	if site == "same-origin" {
		return false // even if a proxy has rewritten Host
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		parsed, err := url.Parse(origin)
		return err != nil || !strings.EqualFold(parsed.Host, r.Host)
	}
	followsLink := isRead(r) && r.Header.Get("Sec-Fetch-Dest") == "document"
	return site != "" && site != "none" && !followsLink
}
