package notify

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	maxRecipientBytes = 2048
	lookupTimeout     = 3 * time.Second
	localhost         = "localhost"
)

// rule allows a host name or a range of addresses, on one port or, with 0, on any.
type rule struct {
	name      string
	addresses netip.Prefix
	port      uint16
}

func (r rule) covers(port uint16) bool { return r.port == 0 || r.port == port }

// allowList says where notifications may go.
type allowList struct {
	rules  []rule
	lookup func(ctx context.Context, network, host string) ([]netip.Addr, error)
}

func newAllowList(entries []string) (allowList, error) {
	list := allowList{lookup: net.DefaultResolver.LookupNetIP}
	for i, entry := range entries {
		r, ok := parseRule(entry)
		if !ok {
			return list, fmt.Errorf("notifications.allow[%d]: must be a host, a host:port or a CIDR range", i)
		}
		list.rules = append(list.rules, r)
	}
	return list, nil
}

func parseRule(entry string) (r rule, ok bool) {
	if prefix, err := netip.ParsePrefix(entry); err == nil {
		return rule{addresses: prefix.Masked()}, true
	}
	host, port, err := net.SplitHostPort(entry)
	if err != nil {
		host = strings.Trim(entry, "[]")
	} else if r.port, ok = parsePort(port); !ok {
		return r, false
	}
	if address, err := netip.ParseAddr(host); err == nil {
		r.addresses = netip.PrefixFrom(plain(address), plain(address).BitLen())
		return r, true
	}
	r.name = hostName(host)
	return r, r.name != "" && !strings.ContainsAny(r.name, "/:*@ ")
}

func parsePort(text string) (uint16, bool) {
	port, err := strconv.ParseUint(text, 10, 16)
	return uint16(port), err == nil && port > 0
}

func hostName(host string) string { return strings.TrimSuffix(strings.ToLower(host), ".") }

// plain undoes the spellings that would let one address pass for another.
func plain(address netip.Addr) netip.Addr { return address.Unmap().WithZone("") }

func (l allowList) listsName(host string, port uint16) bool {
	return slices.ContainsFunc(l.rules, func(r rule) bool { return r.name != "" && r.name == hostName(host) && r.covers(port) })
}

// permits reports whether a recipient's host may be reached at an address.
func (l allowList) permits(host string, to netip.AddrPort) bool {
	address := plain(to.Addr())
	switch {
	case address.IsUnspecified() || address.IsMulticast():
		return false
	case slices.ContainsFunc(l.rules, func(r rule) bool { return r.addresses.Contains(address) && r.covers(to.Port()) }):
		return true
	case !l.listsName(host, to.Port()):
		return false
	case hostName(host) == localhost:
		return address.IsLoopback()
	}
	// Whoever controls a listed name must not be able to point it at this machine or its link.
	return address.IsGlobalUnicast()
}

// checkRecipient says, in words for the subscriber, why a URL may not receive notifications.
func (l allowList) checkRecipient(ctx context.Context, recipient string) error {
	host, port, err := parseRecipient(recipient)
	if err != nil {
		return err
	}
	if l.listsName(host, port) {
		return nil
	}
	for _, address := range l.addressesOf(ctx, host) {
		if l.permits(host, netip.AddrPortFrom(address, port)) {
			return nil
		}
	}
	return fmt.Errorf("%s is not among the recipients that notifications.allow lists", net.JoinHostPort(host, strconv.Itoa(int(port))))
}

func parseRecipient(recipient string) (host string, port uint16, err error) {
	if len(recipient) > maxRecipientBytes {
		return "", 0, fmt.Errorf("must be at most %d bytes long", maxRecipientBytes)
	}
	u, err := url.Parse(recipient)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
		return "", 0, errors.New("must be an http or https URL")
	}
	if u.User != nil {
		return "", 0, errors.New("must not hold a user or password, since every reader can list it")
	}
	text := u.Port()
	if text == "" {
		text = map[string]string{"http": "80", "https": "443"}[u.Scheme]
	}
	port, ok := parsePort(text)
	if !ok {
		return "", 0, errors.New("must have a port from 1 to 65535")
	}
	return u.Hostname(), port, nil
}

// addressesOf asks the DNS only if the list has a range that its answer could
// fall in. A name that does not resolve has no address.
func (l allowList) addressesOf(ctx context.Context, host string) []netip.Addr {
	if address, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{address}
	}
	if hostName(host) == localhost {
		return []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1}), netip.IPv6Loopback()}
	}
	if !slices.ContainsFunc(l.rules, func(r rule) bool { return r.addresses.IsValid() && !r.addresses.Addr().IsLoopback() }) {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	addresses, _ := l.lookup(ctx, "ip", host)
	return addresses
}

// dial checks each address just before connecting to it, since the list, or
// what a name resolves to, may have changed since the subscription.
func (l allowList) dial(ctx context.Context, network, hostPort string) (net.Conn, error) {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		return nil, err
	}
	dialer := net.Dialer{Control: func(_, address string, _ syscall.RawConn) error {
		if to, err := netip.ParseAddrPort(address); err != nil || !l.permits(host, to) {
			return errors.New("notifications.allow does not list this address")
		}
		return nil
	}}
	return dialer.DialContext(ctx, network, hostPort)
}
