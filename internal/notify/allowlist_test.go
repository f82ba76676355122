package notify

import (
	"context"
	"encoding/pem"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// listOf resolves names from a table, so these tests reach no network.
func listOf(t *testing.T, entries string) allowList {
	t.Helper()
	list, err := newAllowList(strings.Fields(entries))
	must(t, err)
	list.lookup = func(_ context.Context, _, host string) ([]netip.Addr, error) {
		if address, ok := map[string]string{"in.test": "192.0.2.7", "out.test": "198.51.100.7", "back.test": "127.0.0.1"}[host]; ok {
			return []netip.Addr{netip.MustParseAddr(address)}, nil
		}
		return nil, errors.New("no such host")
	}
	return list
}

func TestCheckRecipient(t *testing.T) {
	for _, c := range []struct{ list, allowed, refused string }{
		{"", "", "http://localhost/ http://127.0.0.1/ http://in.test/"},
		{
			"localhost 127.0.0.0/8 ::1/128",
			"http://LOCALHOST:9/x?y=1 https://127.8.0.1/ http://[::1]:9/ http://[::ffff:127.0.0.1]/",
			"http://192.0.2.7/ http://0.0.0.0/ http://[::]/ http://back.test/ http://localhost.in.test/ http://2130706433/ " +
				"ftp://localhost/ localhost:9 http:///x http://user:secret@localhost/ http://localhost:0/ http://localhost:70000/ " +
				"http://localhost/" + strings.Repeat("x", maxRecipientBytes),
		},
		{"127.0.0.1:9 [::1]:10", "http://127.0.0.1:9/ http://localhost:9/ http://[::1]:10/", "http://127.0.0.1:10/ http://127.0.0.2:9/ http://127.0.0.1/"},
		{"OSS.test:443", "https://oss.test/ https://Oss.Test.:443/", "http://oss.test/ https://sub.oss.test/ https://oss.test@out.test/"},
		{"192.0.2.9/24", "http://192.0.2.200/ http://in.test/", "http://out.test/ http://unknown.test/ http://back.test/"},
	} {
		list := listOf(t, c.list)
		for _, recipient := range strings.Fields(c.allowed) {
			if err := list.checkRecipient(t.Context(), recipient); err != nil {
				t.Errorf("[%s] refuses %s: %v", c.list, recipient, err)
			}
		}
		for _, recipient := range strings.Fields(c.refused) {
			if list.checkRecipient(t.Context(), recipient) == nil {
				t.Errorf("[%s] allows %s", c.list, recipient)
			}
		}
	}
}

func TestPermitsWhatANameResolvesTo(t *testing.T) {
	list := listOf(t, "oss.test localhost 192.0.2.0/24")
	for pair, want := range map[string]bool{
		"oss.test 198.51.100.7:80":       true,
		"oss.test 10.1.2.3:80":           true,
		"oss.test 127.0.0.1:80":          false,
		"oss.test [::ffff:127.0.0.1]:80": false,
		"oss.test 169.254.7.7:80":        false,
		"oss.test [fe80::7%eth0]:80":     false,
		"oss.test 0.0.0.0:80":            false,
		"localhost 127.0.0.1:80":         true,
		"localhost 198.51.100.7:80":      false,
		"in.test 192.0.2.7:80":           true,
		"in.test 198.51.100.7:80":        false,
	} {
		host, address, _ := strings.Cut(pair, " ")
		if got := list.permits(host, netip.MustParseAddrPort(address)); got != want {
			t.Errorf("permits(%s) = %v", pair, got)
		}
	}
	for _, entry := range []string{"", "*.test", "http://oss.test", "oss.test:0", "10.0.0.0/99"} {
		if _, err := newAllowList([]string{entry}); err == nil {
			t.Errorf("%q passes for an entry", entry)
		}
	}
}

func TestGuardOnRealConnections(t *testing.T) {
	forbidden := &inbox{}
	elsewhere := forbidden.listen(t)
	listed := (&inbox{answer: func(w http.ResponseWriter, r *http.Request, _ message) bool {
		http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
		return true
	}}).listen(t)
	r := newRig(t, sqliteURL(t), func(c *config.Config) { c.Notifications.Allow = []string{listed.Listener.Addr().String()} })

	_, _, err := r.Subscribe(t.Context(), event.Subscription{Recipient: elsewhere.URL})
	if invalid, ok := errors.AsType[*slice.InvalidError](err); !ok || invalid.Field != recipientField {
		t.Errorf("Subscribe: %v", err)
	}
	// As for a subscription made under an earlier list.
	if err := post(t.Context(), r.client, elsewhere.URL+"?token=secret", []byte("{}")); err == nil ||
		!strings.Contains(err.Error(), "notifications.allow") || strings.Contains(err.Error(), "secret") {
		t.Errorf("post to an address that is not listed: %v", err)
	}
	if err := post(t.Context(), r.client, listed.URL, []byte("{}")); err == nil || !strings.Contains(err.Error(), "307") {
		t.Errorf("post that is redirected: %v", err)
	}
	_, attempts := forbidden.received()
	wantEqual(t, attempts, 0)
}

func TestPrivateCA(t *testing.T) {
	server := httptest.NewTLSServer(&inbox{})
	defer server.Close()
	file := filepath.Join(t.TempDir(), "ca.pem")
	must(t, os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	for caFile, trusted := range map[string]bool{"": false, file: true} {
		r := newRig(t, sqliteURL(t), func(c *config.Config) { c.Notifications.CAFile = caFile })
		if err := post(t.Context(), r.client, server.URL, []byte("{}")); (err == nil) != trusted {
			t.Errorf("with caFile %q: %v", caFile, err)
		}
	}
}
