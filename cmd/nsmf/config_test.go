package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestConfigCheck(t *testing.T) {
	const valid = "domains: [{name: ran, kind: ran, url: 'http://ran', auth: {bearer: {file: absent}}}]\n"
	for _, c := range []struct {
		file, args, want string
		fails            bool
	}{
		{valid, "check", "nsmf.yaml is valid", false},
		{valid, "check --print --log-level=debug", "log.level: debug\nlog.format: json\ndomains[0].name: ran\n", false},
		{valid, "check --files", "domains[0].auth.bearer: read secret", true},
		{valid + "log: {levl: info, format: xml}", "check", "the nearest known key is log.level\nlog.format: must be one of", true},
		{"domains: [{name: a, kind: ran, url: 'http://a', prometheus: {url: 'http://p', latencyQuery: a, costQuery: '1'}}]", "check", "costQuery", true},
		{valid, "check nsmf.yaml", "name the file with --config", true},
	} {
		path := filepath.Join(t.TempDir(), "nsmf.yaml")
		if err := os.WriteFile(path, []byte(c.file), 0o600); err != nil {
			t.Fatal(err)
		}
		var output strings.Builder
		root := newRootCommand()
		root.SetOut(&output)
		root.SetArgs(append(strings.Fields("config "+c.args), "--config", path))
		err := root.Execute()
		if got := output.String() + fmt.Sprint(err); (err != nil) != c.fails || !strings.Contains(got, c.want) {
			t.Errorf("config %s: got %s", c.args, got)
		}
	}
}
