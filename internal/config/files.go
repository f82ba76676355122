package config

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"strings"
)

// CheckFiles reads every secret, certificate and key that the configuration
// names, and lists those that cannot be used.
func (c Config) CheckFiles() error {
	var k checker
	certFile := ""
	for s := range c.settings() {
		switch secret, isSecret := s.value.Interface().(Secret); {
		case s.value.IsZero():
		case isSecret:
			_, err := secret.Read()
			k.require(err == nil, s.key, "%v", err)
		case strings.HasSuffix(s.key, ".certFile"):
			certFile = s.value.String() // its keyFile is the next setting
		case strings.HasSuffix(s.key, ".keyFile"):
			_, err := tls.LoadX509KeyPair(certFile, s.value.String())
			k.require(err == nil, strings.TrimSuffix(s.key, ".keyFile"), "certFile and keyFile: %v", err)
		case strings.HasSuffix(s.key, "File"):
			pem, err := os.ReadFile(s.value.String())
			if k.require(err == nil, s.key, "%v", err) {
				k.require(x509.NewCertPool().AppendCertsFromPEM(pem), s.key, "%s holds no PEM certificate", s.value)
			}
		}
	}
	if len(k.problems) > 0 {
		return k.problems
	}
	return nil
}
