// Package chart tests the Helm chart. It is a module of its own, so that Helm
// and Kubernetes stay out of the product's dependencies.
package chart
