package chart

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"
)

func modeValues(t *testing.T, mode string) string {
	t.Helper()
	return string(must(os.ReadFile(filepath.Join("testdata", mode+".yaml")))(t))
}

func TestEveryMode(t *testing.T) {
	binary := buildService(t)
	files := must(filepath.Glob("testdata/*.yaml"))(t)
	if len(files) == 0 {
		t.Fatal("no modes in testdata")
	}
	for _, file := range files {
		mode := strings.TrimSuffix(filepath.Base(file), ".yaml")
		t.Run(mode, func(t *testing.T) {
			values := modeValues(t, mode)
			requireLintClean(t, values)
			r := render(t, "nsmf", values)
			service := named[*appsv1.Deployment](t, r, "nsmf")
			settings := checkConfig(t, binary, r, service.Spec.Template.Spec)

			checkStore(t, r, service, settings)
			checkProbes(t, service.Spec.Template.Spec.Containers[0], settings)
			checkScraping(t, r, settings)
			checkSelectors(t, r)
			for _, deployment := range all[*appsv1.Deployment](r) {
				checkRestricted(t, deployment.Spec.Template.Spec)
			}
			for _, object := range render(t, strings.Repeat("x", 53), values) {
				if problems := validation.IsDNS1035Label(object.GetName()); problems != nil {
					t.Errorf("with the longest release name, %s: %v", object.GetName(), problems)
				}
			}
		})
	}
}

func checkStore(t *testing.T, r release, service *appsv1.Deployment, settings string) {
	sqlite := strings.Contains(settings, "sqlite:")
	if recreated := service.Spec.Strategy.Type == appsv1.RecreateDeploymentStrategyType; recreated != sqlite {
		t.Errorf("strategy %s, with SQLite: %t", service.Spec.Strategy.Type, sqlite)
	}
	var writable []string
	for _, mount := range service.Spec.Template.Spec.Containers[0].VolumeMounts {
		if !mount.ReadOnly {
			writable = append(writable, mount.MountPath)
		}
	}
	if !slices.Contains(writable, "/tmp") {
		t.Error("/tmp is not writable")
	}
	if sqlite && !slices.ContainsFunc(writable, func(folder string) bool { return strings.Contains(settings, "sqlite:"+folder+"/") }) {
		t.Errorf("the SQLite file is in none of %v", writable)
	}
	if budgeted, several := len(all[*policyv1.PodDisruptionBudget](r)) > 0, *service.Spec.Replicas > 1; budgeted != several {
		t.Errorf("a disruption budget: %t, with %d replicas", budgeted, *service.Spec.Replicas)
	}
}

func checkProbes(t *testing.T, container corev1.Container, settings string) {
	for _, probe := range []*corev1.Probe{container.StartupProbe, container.LivenessProbe, container.ReadinessProbe} {
		if strings.Contains(settings, "clientCAFile") {
			if probe.TCPSocket == nil {
				t.Error("under mutual TLS, a probe needs more than a connection")
			}
		} else if secure := strings.Contains(settings, "certFile"); (probe.HTTPGet.Scheme == corev1.URISchemeHTTPS) != secure {
			t.Errorf("a probe speaks %s, with TLS: %t", probe.HTTPGet.Scheme, secure)
		}
	}
}

func checkScraping(t *testing.T, r release, settings string) {
	for _, monitor := range all[*serviceMonitor](r) {
		endpoint := monitor.Spec.Endpoints[0]
		if secure := strings.Contains(settings, "certFile"); (endpoint.Scheme == "https") != secure || (endpoint.TLSConfig != nil) != secure {
			t.Errorf("Prometheus speaks %s, with TLS: %t", endpoint.Scheme, secure)
		}
		if sends, needs := endpoint.Authorization != nil, strings.Contains(settings, "tokens"); sends != needs {
			t.Fatalf("Prometheus sends a token: %t, and needs one: %t", sends, needs)
		} else if sends {
			token := endpoint.Authorization.Credentials
			if len(named[*corev1.Secret](t, r, token.Name).Data[token.Key]) == 0 {
				t.Errorf("Secret %s has no %s", token.Name, token.Key)
			}
		}
	}
}

// checkSelectors requires each object to select the pods of the Deployment of its own name, and no others.
func checkSelectors(t *testing.T, r release) {
	for _, object := range r {
		var selector metav1.LabelSelector
		switch object := object.(type) {
		case *appsv1.Deployment:
			selector = *object.Spec.Selector
		case *corev1.Service:
			selector.MatchLabels = object.Spec.Selector
		case *policyv1.PodDisruptionBudget:
			selector = *object.Spec.Selector
		case *networkingv1.NetworkPolicy:
			selector = object.Spec.PodSelector
			for _, rule := range object.Spec.Ingress {
				if len(rule.From) == 0 {
					t.Errorf("NetworkPolicy %s admits everyone", object.Name)
				}
			}
		case *serviceMonitor:
			selector = object.Spec.Selector
		default:
			continue
		}
		for _, deployment := range all[*appsv1.Deployment](r) {
			selects := must(metav1.LabelSelectorAsSelector(&selector))(t).Matches(labels.Set(deployment.Spec.Template.Labels))
			if selects != (deployment.Name == object.GetName()) {
				t.Errorf("%T %s selects the pods of %s: %t", object, object.GetName(), deployment.Name, selects)
			}
		}
	}
}

// checkRestricted asks for the restricted Pod Security Standard, and a little more.
func checkRestricted(t *testing.T, pod corev1.PodSpec) {
	is := func(setting *bool, want bool) bool { return setting != nil && *setting == want }
	container := pod.Containers[0].SecurityContext
	for what, holds := range map[string]bool{
		"is not root":                  is(pod.SecurityContext.RunAsNonRoot, true),
		"has a seccomp profile":        pod.SecurityContext.SeccompProfile.Type == corev1.SeccompProfileTypeRuntimeDefault,
		"gains no privileges":          is(container.AllowPrivilegeEscalation, false),
		"has no capabilities":          slices.Contains(container.Capabilities.Drop, "ALL"),
		"has a read-only root":         is(container.ReadOnlyRootFilesystem, true),
		"has no service account token": is(pod.AutomountServiceAccountToken, false),
		"has no service links":         is(pod.EnableServiceLinks, false),
	} {
		if !holds {
			t.Errorf("want a pod that %s", what)
		}
	}
}
