package sim

import (
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
)

const (
	jsonType       = "application/json"
	mergePatchType = "application/merge-patch+json"
	yangType       = "application/yang-data+json"
	maxBody        = 1 << 20
)

type callKind int

const (
	pushCall callKind = iota
	pollCall
	discoveryCall
)

// route is one of a domain's resources.
type route struct {
	call callKind
	// methods gives each method's content type, or "" if it has no body.
	methods map[string]string
	// serve returns an error for a body that breaks the contract.
	serve func(w http.ResponseWriter, body []byte, f Fault) error
}

// ServeHTTP implements http.Handler.
func (d *NSSMF) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/healthz" {
		write(w, http.StatusOK, "text/plain", []byte("ok\n"))
		return
	}
	route, found := d.route(r)
	if !found {
		d.violation(w, http.StatusNotFound, "no such resource")
		return
	}
	wantType, allowed := route.methods[r.Method]
	if !allowed {
		for method := range route.methods {
			w.Header().Add("Allow", method)
		}
		slices.Sort(w.Header()["Allow"])
		d.violation(w, http.StatusMethodNotAllowed, r.Method+" is not allowed here")
		return
	}
	if got, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); wantType != "" && got != wantType {
		d.violation(w, http.StatusUnsupportedMediaType, "the content type must be "+wantType)
		return
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBody+1))
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	if len(body) > maxBody {
		d.violation(w, http.StatusRequestEntityTooLarge, "the body is larger than 1 MiB")
		return
	}
	fault := d.admit(route.call)
	d.suffer(r.Context(), w, fault, func(w http.ResponseWriter) {
		if err := route.serve(w, body, fault); err != nil {
			d.violation(w, http.StatusBadRequest, err.Error())
		}
	})
}

func (d *NSSMF) route(r *http.Request) (route, bool) {
	transport := d.spec.Kind == config.Transport
	switch r.URL.Path {
	case "/feedback/v1/query":
		return route{pollCall, map[string]string{http.MethodPost: jsonType}, d.serveFeedback}, true
	case "/metrics":
		return route{pollCall, map[string]string{http.MethodGet: ""}, d.serveMetrics}, true
	case "/.well-known/host-meta":
		return route{discoveryCall, map[string]string{http.MethodGet: ""}, serveHostMeta}, transport
	}

	prefix, parse := provMnSPrefix, d.parseProvMnS
	methods := map[string]string{http.MethodPut: jsonType, http.MethodPatch: mergePatchType, http.MethodDelete: ""}
	if transport {
		prefix, parse = restconfPrefix, parseRESTCONF
		methods = map[string]string{http.MethodPut: yangType, http.MethodDelete: ""}
	}
	key, found := strings.CutPrefix(r.URL.EscapedPath(), prefix)
	id, err := url.PathUnescape(key)
	if !found || err != nil || id == "" || strings.ContainsAny(key, "/,") {
		return route{}, false
	}
	return route{pushCall, methods, func(w http.ResponseWriter, body []byte, f Fault) error {
		p := push{method: r.Method, id: id}
		if p.method != http.MethodDelete {
			if err := parse(body, &p); err != nil {
				return err
			}
		}
		d.servePush(w, p, body, f)
		return nil
	}}, true
}

func (d *NSSMF) servePush(w http.ResponseWriter, p push, body []byte, f Fault) {
	n := d.network
	now := n.lock()
	if f.Kind == Late {
		n.agenda.add(now.Add(f.Delay), func(now time.Time) { d.carryOut(now, p) })
		n.unlock()
		return
	}
	status, why := d.carryOut(now, p)
	n.unlock()

	transport := d.spec.Kind == config.Transport
	switch {
	case status == http.StatusNotFound && transport:
		d.writeError(w, http.StatusConflict, why)
	case why != "":
		d.writeError(w, status, why)
	case status == http.StatusCreated && !transport:
		write(w, status, jsonType, body)
	case p.method == http.MethodDelete && !transport:
		w.WriteHeader(http.StatusOK)
	default:
		w.WriteHeader(status)
	}
}

func (d *NSSMF) violation(w http.ResponseWriter, status int, why string) {
	d.set(func() { d.counters.Violations++ })
	d.writeError(w, status, why)
}

// writeError answers in the words of the domain's protocol.
func (d *NSSMF) writeError(w http.ResponseWriter, status int, why string) {
	if d.spec.Kind == config.Transport {
		write(w, status, yangType, fmt.Appendf(nil,
			`{"ietf-restconf:errors":{"error":[{"error-type":"application","error-tag":%q,"error-message":%s}]}}`,
			restconfTag(status), appendString(nil, why)))
		return
	}
	write(w, status, jsonType, fmt.Appendf(nil, `{"status":"%d","title":%s}`, status, appendString(nil, why)))
}

func write(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body)
}
