package chart

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
)

func buildService(t *testing.T) (binary string) {
	t.Helper()
	binary = filepath.Join(t.TempDir(), "nsmf")
	if out, err := exec.CommandContext(t.Context(), "go", "-C", "../..", "build", "-ldflags=-s -w", "-o", binary, "./cmd/nsmf").CombinedOutput(); err != nil {
		t.Fatalf("build: %v\n%s", err, out)
	}
	return binary
}

// operatorSecrets are the Secrets that the files in testdata expect in the namespace.
func operatorSecrets(t *testing.T) map[string]map[string][]byte {
	t.Helper()
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	blank := &x509.Certificate{}
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, blank, blank, key.Public(), key))(t)})
	private := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))(t)})
	return map[string]map[string][]byte{
		"server":    {"tls.crt": certificate, "tls.key": private},
		"clients":   {"ca.crt": certificate},
		"database":  {"password": []byte("p"), "uri": []byte("postgres://nsmf:p@db.example.net/nsmf")},
		"ran-login": {"token": []byte("r")},
		"tokens":    {"admin": []byte("a"), "monitoring": []byte("m")},
	}
}

// checkConfig lays out a pod's files and variables as the kubelet would, and
// runs nsmf config check --files on them. It returns the settings in force.
func checkConfig(t *testing.T, binary string, r release, pod corev1.PodSpec) string {
	t.Helper()
	secrets := operatorSecrets(t)
	for _, secret := range all[*corev1.Secret](r) {
		secrets[secret.Name] = secret.Data
	}
	root, container := t.TempDir(), pod.Containers[0]
	for _, mount := range container.VolumeMounts {
		files := map[string][]byte{}
		switch volume := volumeOf(t, pod, mount.Name); {
		case volume.Secret != nil:
			files = secrets[volume.Secret.SecretName]
		case volume.ConfigMap != nil:
			for name, text := range named[*corev1.ConfigMap](t, r, volume.ConfigMap.Name).Data {
				files[name] = []byte(strings.ReplaceAll(text, " /run/", " "+root+"/run/"))
			}
		}
		for name, content := range files {
			writeFile(t, filepath.Join(root, mount.MountPath, name), content)
		}
	}

	check := exec.CommandContext(t.Context(), binary, "config", "check", "--files", "--print", "--config", root+container.Args[len(container.Args)-1])
	check.Env = []string{}
	for _, variable := range container.Env {
		if from := variable.ValueFrom; from != nil && from.SecretKeyRef != nil {
			variable.Value = string(secrets[from.SecretKeyRef.Name][from.SecretKeyRef.Key])
		}
		check.Env = append(check.Env, variable.Name+"="+variable.Value)
	}
	out, err := check.CombinedOutput()
	if err != nil {
		t.Fatalf("config check: %v\n%s", err, out)
	}
	return string(out)
}

func volumeOf(t *testing.T, pod corev1.PodSpec, name string) corev1.Volume {
	t.Helper()
	for _, volume := range pod.Volumes {
		if volume.Name == name {
			return volume
		}
	}
	t.Fatalf("no volume named %s", name)
	return corev1.Volume{}
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
}
