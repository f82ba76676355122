// Package scenarios holds the simulated networks that need no outside data.
package scenarios

import "embed"

// Files are the scenario files, such as channel-fade.yaml.
//
//go:embed *.yaml
var Files embed.FS
