// Package mns serves the 3GPP management services: NSProvMnS (TS 28.531) and
// ProvMnS (TS 28.532). It translates them onto the calls that the native API
// makes too, and keeps no state.
package mns

import (
	"context"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	// mountPath is where the server mounts the handler.
	mountPath    = "/3GPPManagement"
	profilesPath = "/NSProvMnS/v18/ServiceProfiles"
	objectsPath  = "/ProvMnS/v19/"
	// rootDN names the one SubNetwork, which contains every other object.
	rootDN = "SubNetwork=1"
)

// The managed object classes.
const (
	rootClass         = "SubNetwork"
	sliceClass        = "NetworkSlice"
	subnetClass       = "NetworkSliceSubnet"
	jobClass          = "FeasibilityCheckAndReservationJob"
	subscriptionClass = "NtfSubscriptionControl"
	alarmListClass    = "AlarmList"
)

// class is what can be done with the objects of one class. What is nil cannot be done.
type class struct {
	name string
	// Attributes that are not listed are refused. So is a value for an unsupported one.
	writable, readOnly, writeOnly []string
	unsupported                   map[string]string

	get  func(ctx context.Context, id string) (resource, error)
	each func(ctx context.Context, yield func(resource) error) error
	// put assigns an id if w has none.
	put func(ctx context.Context, w write, given attributes) (saved resource, created bool, err error)
	// patch may return no resource, for an answer without a body.
	patch  func(ctx context.Context, w write, p patch) (*resource, error)
	remove func(ctx context.Context, w write) error
}

type service struct {
	orchestrator *orchestrator.Orchestrator
	notifier     *notify.Notifier
	store        *slicestore.Store
	log          *zap.Logger
	classes      []class
}

// New returns the handler of both services, to be mounted at /3GPPManagement.
func New(o *orchestrator.Orchestrator, n *notify.Notifier, store *slicestore.Store, log *zap.Logger) http.Handler {
	s := &service{orchestrator: o, notifier: n, store: store, log: log}
	s.classes = []class{s.networkSlices(), s.subnets(), s.jobs(), s.subscriptions(), s.alarmLists()}

	router := chi.NewRouter()
	router.Use(plainPath)
	router.NotFound(func(w http.ResponseWriter, r *http.Request) {
		WriteError(w, r, http.StatusNotFound, "no such path: the services are at "+mountPath+profilesPath+" and "+hrefOf(rootDN))
	})
	s.route(router, profilesPath, methods{http.MethodPost: s.allocate})
	s.route(router, profilesPath+"/{id}", methods{http.MethodGet: s.readProfile, http.MethodDelete: s.deallocate})
	s.route(router, objectsPath+rootDN, methods{http.MethodGet: s.readTree, http.MethodPost: s.create})
	for _, c := range s.classes {
		s.route(router, objectsPath+rootDN+"/"+c.name+"={id}", c.methods())
	}
	return router
}

// handler writes its answer, or returns an error before it has written any.
type handler func(w http.ResponseWriter, r *http.Request) error

type methods map[string]handler

// route also answers the other methods, since chi's own 405 cannot have both Allow and a body.
func (s *service) route(router chi.Router, pattern string, handlers methods) {
	all := []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	var allowed []string
	for _, method := range all {
		if handlers[method] != nil {
			allowed = append(allowed, method)
		}
	}
	for _, method := range all {
		router.MethodFunc(method, pattern, func(w http.ResponseWriter, r *http.Request) {
			if handle := handlers[method]; handle == nil {
				allow := strings.Join(allowed, ", ")
				w.Header().Set("Allow", allow)
				WriteError(w, r, http.StatusMethodNotAllowed, method+" is not supported here, only "+allow)
			} else if err := handle(w, r); err != nil {
				s.fail(w, r, err)
			}
		})
	}
}

// plainPath lets a path match whose "=" a client has escaped, or that ends in "/".
func plainPath(next http.Handler) http.Handler {
	unescape := strings.NewReplacer("%3D", "=", "%3d", "=", "%3A", ":", "%3a", ":")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if route := chi.RouteContext(r.Context()); len(route.RoutePath) > 1 {
			route.RoutePath = unescape.Replace(strings.TrimSuffix(route.RoutePath, "/"))
		}
		next.ServeHTTP(w, r)
	})
}

func dnOf(class, id string) string { return rootDN + "," + class + "=" + id }

// hrefOf is an object's path. An id holds no comma.
func hrefOf(dn string) string { return mountPath + objectsPath + strings.ReplaceAll(dn, ",", "/") }
