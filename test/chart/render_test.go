package chart

import (
	"bufio"
	"errors"
	"io"
	"path"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/chart/common"
	"helm.sh/helm/v4/pkg/chart/common/util"
	"helm.sh/helm/v4/pkg/chart/v2/lint"
	"helm.sh/helm/v4/pkg/chart/v2/lint/support"
	"helm.sh/helm/v4/pkg/chart/v2/loader"
	"helm.sh/helm/v4/pkg/engine"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	kubeyaml "k8s.io/apimachinery/pkg/util/yaml"
	"k8s.io/client-go/kubernetes/scheme"
	"sigs.k8s.io/yaml"
)

const (
	chartDir  = "../../deploy/helm/nsmf"
	namespace = "slicing"
	// The newest release that k8s.io/api knows, so that lint finds every deprecation.
	kubeVersion = "v1.37.0"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func parseValues(t *testing.T, text string) map[string]any {
	t.Helper()
	return must(loader.LoadValues(strings.NewReader(text)))(t)
}

// requireLintClean is helm lint --strict.
func requireLintClean(t *testing.T, values string) {
	t.Helper()
	version := must(common.ParseKubeVersion(kubeVersion))(t)
	for _, message := range lint.RunAll(chartDir, parseValues(t, values), namespace, lint.WithKubeVersion(version)).Messages {
		if message.Severity >= support.WarningSev {
			t.Errorf("lint: %v", message)
		}
	}
}

// template is helm template. It calls Helm's packages, which build in far less time than its command.
func template(t *testing.T, name, values string, e engine.Engine) (map[string]string, error) {
	t.Helper()
	chart := must(loader.Load(chartDir))(t)
	options := common.ReleaseOptions{Name: name, Namespace: namespace, IsInstall: true}
	all, err := util.ToRenderValues(chart, parseValues(t, values), options, common.DefaultCapabilities)
	if err != nil {
		return nil, err
	}
	return e.RenderWithContext(t.Context(), chart, all)
}

// release is the objects of a rendered chart.
type release []metav1.Object

func render(t *testing.T, name, values string) release {
	t.Helper()
	return decodeAll(t, must(template(t, name, values, engine.Engine{}))(t))
}

func decodeAll(t *testing.T, files map[string]string) (r release) {
	t.Helper()
	for file, text := range files {
		documents := kubeyaml.NewYAMLReader(bufio.NewReader(strings.NewReader(text)))
		for path.Ext(file) == ".yaml" {
			document, err := documents.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			if strings.TrimSpace(string(must(document, err)(t))) == "" {
				continue
			}
			object, err := decode(document)
			if err != nil {
				t.Fatalf("%s: %v\n%s", file, err, document)
			}
			r = append(r, object)
		}
	}
	return r
}

// decode refuses unknown, repeated and mistyped fields.
func decode(document []byte) (metav1.Object, error) {
	var kind metav1.TypeMeta
	if err := yaml.Unmarshal(document, &kind); err != nil {
		return nil, err
	}
	custom := map[string]metav1.Object{"ServiceMonitor": &serviceMonitor{}, "PrometheusRule": &prometheusRule{}}[kind.Kind]
	if custom != nil && kind.APIVersion == "monitoring.coreos.com/v1" {
		return custom, yaml.UnmarshalStrict(document, custom)
	}
	object, _, err := serializer.NewCodecFactory(scheme.Scheme, serializer.EnableStrict).UniversalDeserializer().Decode(document, nil, nil)
	if err != nil {
		return nil, err
	}
	return object.(metav1.Object), nil
}

// all lists the objects of one type.
func all[T metav1.Object](r release) (found []T) {
	for _, object := range r {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

// named is the object of that type and name.
func named[T metav1.Object](t *testing.T, r release, name string) (found T) {
	t.Helper()
	for _, object := range all[T](r) {
		if object.GetName() == name {
			return object
		}
	}
	t.Fatalf("no %T named %s", found, name)
	return found
}
