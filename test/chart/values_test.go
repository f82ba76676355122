package chart

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/engine"
	appsv1 "k8s.io/api/apps/v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/rest"
)

const trial = "simulator: {enabled: true}\n"

func TestValuesThatCannotWorkAreRefused(t *testing.T) {
	const domains = "config: {domains: [{name: ran, kind: ran, url: 'http://ran'}]}\n"
	for values, want := range map[string]string{
		"{}":                  "config.domains is empty",
		trial + domains:       "remove config.domains",
		trial + "replicas: 2": "cannot share SQLite",
		domains + "persistence: {enabled: false}":                                       "would lose every slice",
		trial + "postgresql: {passwordSecret: {name: db}}":                              "needs postgresql.url",
		trial + "postgresql: {url: 'postgres://db/nsmf', urlSecret: {name: db}}":        "keep one",
		trial + "postgresql: {url: 'postgres://nsmf:secret@db/nsmf'}":                   "holds a password",
		trial + "postgresql: {url: 'postgres://db/nsmf?password=secret'}":               "holds a password",
		trial + "config: {store: {URL: 'sqlite:other.db'}}":                             "use postgresql.url",
		trial + "config: {server: {listen: ':80'}}":                                     "use service.port",
		trial + "auth: {tokens: []}":                                                    "nothing authenticates callers",
		trial + "auth: {allowUnauthenticated: true}":                                    "has no effect",
		trial + "auth: {tokens: [{name: a, role: read}, {name: a, role: write}]}":       "names a twice",
		trial + "tls: {clientCASecret: ca}":                                             "needs tls.secret",
		trial + "serviceMonitor: {enabled: true, token: nobody}":                        "must name one of auth.tokens",
		trial + "serviceMonitor: {enabled: true}\ntls: {secret: s, clientCASecret: ca}": "needs a client certificate",
		trial + "postgresql: {url: 'postgres://db/nsmf', copyFromSQLite: true}":         "replicas=0",
		// The schema's.
		trial + "replicaCount: 2":                          "replicaCount",
		trial + "config: {decompositon: {policy: equal}}":  "decompositon",
		trial + "auth: {tokens: [{name: a, role: admin}]}": "/auth/tokens/0/role",
		trial + "postgresql: {url: 'mysql://db'}":          "/postgresql/url",
		"config: {domains: [{name: ran, kind: ran}]}":      "/config/domains/0",
	} {
		if _, err := template(t, "nsmf", values, engine.Engine{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", values, err, want)
		}
	}
}

func TestPodsRestartOnlyWhenTheConfigurationChanges(t *testing.T) {
	pod := func(values string) corev1.PodTemplateSpec {
		return named[*appsv1.Deployment](t, render(t, "nsmf", values), "nsmf").Spec.Template
	}
	before := pod(trial)
	if !reflect.DeepEqual(before, pod(trial+"service: {port: 80}")) {
		t.Error("another port of the Service restarts the pods")
	}
	if reflect.DeepEqual(before, pod(trial+"config: {log: {level: debug}}")) {
		t.Error("another configuration does not restart the pods")
	}
}

func TestAnUpgradeKeepsTheTokensAndDrawsNewOnes(t *testing.T) {
	installed := named[*corev1.Secret](t, render(t, "nsmf", trial), "nsmf-tokens")
	if admin := installed.Data["admin"]; len(admin) < 32 || bytes.Equal(admin, installed.Data["monitoring"]) {
		t.Fatalf("weak tokens: %q", installed.Data)
	}
	answers := map[string]any{
		"/api/v1": metav1.APIResourceList{GroupVersion: "v1", APIResources: []metav1.APIResource{{Name: "secrets", Kind: "Secret", Namespaced: true}}},
		"/api/v1/namespaces/" + namespace + "/secrets/nsmf-tokens": installed,
	}
	cluster := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(answers[r.URL.Path])
	}))
	defer cluster.Close()

	values := trial + "auth: {tokens: [{name: admin, role: write}, {name: oss, role: write}]}"
	files := must(template(t, "nsmf", values, engine.New(&rest.Config{Host: cluster.URL})))(t)
	upgraded := named[*corev1.Secret](t, decodeAll(t, files), "nsmf-tokens").Data
	if len(upgraded) != 2 || !bytes.Equal(upgraded["admin"], installed.Data["admin"]) || len(upgraded["oss"]) == 0 {
		t.Errorf("tokens went from %q to %q", installed.Data, upgraded)
	}
}

func TestTheCopyReadsTheFileThatTheServiceWrote(t *testing.T) {
	before, during := render(t, "nsmf", modeValues(t, "sqlite")), render(t, "nsmf", modeValues(t, "copy"))
	service := named[*appsv1.Deployment](t, before, "nsmf").Spec.Template.Spec
	job := named[*batchv1.Job](t, during, "nsmf-copy").Spec.Template.Spec
	checkRestricted(t, job)

	args := job.Containers[0].Args
	file := args[slices.Index(args, "--from")+1]
	if settings := named[*corev1.ConfigMap](t, before, "nsmf").Data["nsmf.yaml"]; !strings.Contains(settings, "sqlite:"+file+"\n") {
		t.Errorf("the Job reads %s, and the service had:\n%s", file, settings)
	}
	if !slices.ContainsFunc(job.Containers[0].VolumeMounts, func(m corev1.VolumeMount) bool {
		return m.MountPath == path.Dir(file) && reflect.DeepEqual(volumeOf(t, job, m.Name), volumeOf(t, service, m.Name))
	}) {
		t.Error("the Job does not mount the service's volume")
	}
}

func TestDecodingIsStrict(t *testing.T) {
	for _, document := range []string{
		"{apiVersion: apps/v1, kind: Deployment, spec: {replica: 1}}",
		"{apiVersion: apps/v1, kind: Deployment, spec: {replicas: 1, replicas: 2}}",
		"{apiVersion: apps/v1, kind: Deploymnet}",
		"{apiVersion: monitoring.coreos.com/v1, kind: ServiceMonitor, spec: {endpoint: []}}",
	} {
		if _, err := decode([]byte("---\n" + document)); err == nil {
			t.Errorf("accepted %s", document)
		}
	}
}
