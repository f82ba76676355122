package slice

import (
	"encoding/json"
	"errors"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// checkStable holds a parsed profile to what the store and the APIs rely on.
func checkStable(t *testing.T, p Profile) {
	t.Helper()
	complete := p.Complete(Profile{}, PLMN{"001", "01"}, func() string { return "000001" })
	for _, p := range []Profile{p, complete} {
		if p.Validate() != nil {
			continue // completing took it past the size limit
		}
		text := []byte(canonical(t, p))
		if again, err := ParseProfile(text); err != nil || !reflect.DeepEqual(again, p) {
			t.Fatalf("%s parses again as %s, %v", text, canonical(t, again), err)
		}
		if again, err := ParseProfile([]byte(canonical(t, p.Release19()))); p.Release19().Validate() == nil && (err != nil || !reflect.DeepEqual(again, p)) {
			t.Fatalf("%s returns from Release 19 as %s, %v", text, canonical(t, again), err)
		}
		var stored Profile
		if err := json.Unmarshal(text, &stored); err != nil || !reflect.DeepEqual(stored, p) {
			t.Fatalf("%s is restored as %s, %v", text, canonical(t, stored), err)
		}
	}
	if same, err := complete.Patch([]byte(`{}`)); complete.Validate() == nil && (err != nil || !reflect.DeepEqual(same, complete)) {
		t.Fatalf("an empty patch makes %s of %s, %v", canonical(t, same), canonical(t, complete), err)
	}
}

func FuzzParseProfile(f *testing.F) {
	for want, forms := range spelledForms {
		for _, form := range forms {
			f.Add([]byte(form), []byte(want))
		}
	}
	for _, refused := range refusedForms {
		f.Add([]byte(refused.body), []byte(`{}`))
		f.Add([]byte(`{"latency":1,"x":{"a":1},"sst":2}`), []byte(refused.body))
	}
	f.Fuzz(func(t *testing.T, body, patch []byte) {
		p, err := ParseProfile(body)
		if err == nil {
			checkStable(t, p)
			p, err = p.Complete(Profile{}, PLMN{"001", "01"}, func() string { return "000001" }).Patch(patch)
		}
		if err == nil {
			checkStable(t, p)
		} else if _, ok := errors.AsType[*InvalidError](err); !ok {
			t.Fatalf("error is a %T: %v", err, err)
		}
	})
}

// official draws values from the 3GPP files themselves, so that the parser's
// table of attributes is checked against them and not against itself.
type official struct {
	t      *testing.T
	folder string
	files  map[string]map[string]*schema
	random *rand.Rand
}

type schema struct {
	Ref          string `yaml:"$ref"`
	Type, Format string
	Pattern      string
	Enum         []string
	Minimum      *int
	Maximum      *int
	Items        *schema
	OneOf        []*schema `yaml:"oneOf"`
	Properties   yaml.Node
}

func (o *official) resolve(file string, s *schema) (string, *schema) {
	for s.Ref != "" {
		other, name, _ := strings.Cut(s.Ref, "#/components/schemas/")
		if other != "" {
			file = other
		}
		if o.files[file] == nil {
			var parsed struct {
				Components struct{ Schemas map[string]*schema }
			}
			text, err := os.ReadFile(filepath.Join(o.folder, file))
			// Schemas that a profile does not use have fields of other types.
			if _, partial := errors.AsType[*yaml.TypeError](yaml.Unmarshal(text, &parsed)); err != nil || !partial && parsed.Components.Schemas == nil {
				o.t.Fatalf("read %s: %v", file, err)
			}
			o.files[file] = parsed.Components.Schemas
		}
		s = o.files[file][name]
	}
	return file, s
}

// draw returns a canonical value, and the same value spelled another way.
func (o *official) draw(file string, s *schema) (value, respelled any) {
	file, s = o.resolve(file, s)
	switch {
	case s.OneOf != nil:
		return o.draw(file, s.OneOf[o.random.IntN(len(s.OneOf))])
	case s.Properties.Content != nil:
		object, other := map[string]any{}, map[string]any{}
		for pair := range slices.Chunk(s.Properties.Content, 2) {
			var inner schema
			if err := pair[1].Decode(&inner); err != nil {
				o.t.Fatal(err)
			}
			object[pair[0].Value], other[strings.ToUpper(pair[0].Value)] = o.draw(file, &inner)
		}
		return object, other
	case s.Type == "array":
		item, other := o.draw(file, s.Items)
		return []any{item}, other
	case s.Enum != nil:
		name := s.Enum[o.random.IntN(len(s.Enum))]
		return name, strings.ReplaceAll(strings.ToLower(name), "_", "-")
	case s.Type == "integer" || s.Type == "number":
		n := 2 + float64(o.random.IntN(98))
		if s.Minimum != nil {
			n = float64([]int{*s.Minimum, *s.Maximum}[o.random.IntN(2)])
		} else if s.Type == "number" {
			n += 0.5
		}
		return n, " " + string(number(n))
	}
	text := map[string]string{
		"date-time": "2030-01-05T10:00:00+01:00", "full-time": "10:00:00.5Z",
		"^[0-9]{3}$": "001", "^[0-9]{2,3}$": "001", "^[A-Fa-f0-9]{6}$": "00000A", "": "n78",
	}[s.Format+s.Pattern]
	return text, strings.ToLower(text) + " "
}

func (o *official) profile() (profile, respelled map[string]any) {
	value, other := o.draw("TS28541_SliceNrm.yaml", &schema{Ref: "#/components/schemas/ServiceProfile"})
	profile, respelled = value.(map[string]any), other.(map[string]any)
	sst := profile["plmnInfoList"].([]any)[0].(map[string]any)["snssai"].(map[string]any)["sst"]
	profile["sst"], respelled["SST"] = sst, sst
	return profile, respelled
}

func newOfficial(t *testing.T) *official {
	return &official{t, testenv.Data(t, "3gpp"), map[string]map[string]*schema{}, rand.New(rand.NewPCG(1, 2))}
}

func TestEveryOfficialAttributeIsKnown(t *testing.T) {
	o := newOfficial(t)
	for range 40 {
		want, respelled := o.profile()
		for _, given := range []map[string]any{want, respelled} {
			p := mustParse(t, string(encode(given)))
			var got map[string]any
			if err := json.Unmarshal([]byte(canonical(t, p)), &got); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Fatal(diff)
			}
			checkStable(t, p)
		}
	}
}

// spoil puts a wrong value somewhere inside a tree.
func spoil(random *rand.Rand, tree any) any {
	if random.IntN(4) > 0 {
		switch tree := tree.(type) {
		case []any:
			return append([]any{spoil(random, tree[0])}, tree[:random.IntN(2)]...)
		case map[string]any:
			names := slices.Sorted(maps.Keys(tree))
			spoiled, name := maps.Clone(tree), names[random.IntN(len(names))]
			spoiled[name] = spoil(random, tree[name])
			return spoiled
		}
	}
	wrong := []any{nil, "", "x", "7", true, -1, 0, 1.5, 1e6, 1e20, []any{}, []any{1, "1"}, []any{tree, tree}, map[string]any{}}
	return wrong[random.IntN(len(wrong))]
}

// withoutAsGiven leaves out the names that the schema allows but does not list.
func withoutAsGiven(p Profile) Profile {
	p = p.Release19()
	maps.DeleteFunc(p.Other, func(name string, _ json.RawMessage) bool { return strings.HasSuffix(name, asGivenSuffix) })
	return p
}

func TestWhateverIsAcceptedIsValid3GPP(t *testing.T) {
	o, schemas := newOfficial(t), testenv.Schemas(t)
	accepted, refused := 0, 0
	for range 40 {
		profile, _ := o.profile()
		for _, name := range slices.Sorted(maps.Keys(profile)) {
			p, err := ParseProfile(encode(map[string]any{"dLLatency": 1, name: spoil(o.random, profile[name])}))
			if err != nil {
				refused++
				continue
			}
			accepted++
			checkStable(t, p)
			schemas.Validate(t, "TS28541_SliceNrm.yaml", "ServiceProfile", []byte(canonical(t, withoutAsGiven(p))))
		}
	}
	if accepted < 200 || refused < 200 {
		t.Errorf("%d accepted and %d refused: too few of one to show anything", accepted, refused)
	}
}
