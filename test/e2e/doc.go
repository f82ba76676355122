// Package e2e tests the built binaries as real processes, against simulated domains on loopback.
package e2e
