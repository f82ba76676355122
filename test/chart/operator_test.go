package chart

import (
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// These are the fields of the Prometheus Operator's resources that the chart uses.

type serviceMonitor struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata"`
	Spec              struct {
		Selector  metav1.LabelSelector
		Endpoints []struct {
			Port, Scheme, Interval string
			Authorization          *struct{ Credentials corev1.SecretKeySelector }
			TLSConfig              *struct {
				ServerName string
				CA, Cert   struct{ Secret *corev1.SecretKeySelector }
				KeySecret  *corev1.SecretKeySelector
			}
		}
	}
}

type prometheusRule struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata"`
	Spec              struct {
		Groups []struct {
			Name  string
			Rules []struct {
				Alert, Expr, For    string
				Labels, Annotations map[string]string
			}
		}
	}
}
