package mns

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"time"
)

const (
	jsonType         = "application/json"
	flatType         = "application/vnd.3gpp.object-tree-flat+json"
	hierarchicalType = "application/vnd.3gpp.object-tree-hierarchical+json"

	// pageSize and chunkBytes bound what an answer holds in memory, however many objects it has.
	pageSize   = 250
	chunkBytes = 64 << 10
	// chunkTimeout is how long a caller may take over each chunk.
	chunkTimeout = 30 * time.Second
)

// resource is a managed object as ProvMnS shows it.
type resource struct {
	ID             string `json:"id"`
	ObjectClass    string `json:"objectClass"`
	ObjectInstance string `json:"objectInstance"`
	Attributes     any    `json:"attributes,omitempty"`
	// VendorData goes wherever a subnet's sliceProfileList does.
	VendorData []vendorData `json:"VsDataContainer,omitempty"`

	// version, unless 0, is the ETag.
	version int64
	// warnings go with the answer to a change.
	warnings []string
	// records yields an AlarmList's alarmRecords, which may be too many to hold.
	records func(yield func(id string, record alarmRecord) error) error
}

func newResource(class, id string, attributes any) resource {
	return resource{ID: id, ObjectClass: class, ObjectInstance: dnOf(class, id), Attributes: attributes}
}

// readTree serves a GET on the root.
func (s *service) readTree(w http.ResponseWriter, r *http.Request) error {
	request, err := readRead(r, s.classes...)
	if err != nil {
		return err
	}
	root := resource{ID: "1", ObjectClass: rootClass, ObjectInstance: rootDN, Attributes: struct{}{}}
	return request.answer(r.Context(), w, root, s.classes)
}

// answer streams an object and, if they are in scope, its children of the given classes.
func (r read) answer(ctx context.Context, w http.ResponseWriter, base resource, classes []class) error {
	out := &stream{w: w, mediaType: r.mediaType}
	if !r.children {
		classes = nil
	}
	if r.mediaType == flatType {
		return out.end(r.writeFlat(ctx, out, base, classes))
	}
	return out.end(r.writeNested(ctx, out, base, classes))
}

func (r read) writeFlat(ctx context.Context, out *stream, base resource, classes []class) error {
	out.WriteByte('[')
	if r.base {
		if err := out.item(base, r.selection); err != nil {
			return err
		}
	}
	for _, c := range classes {
		if !r.selection.covers(c) {
			continue
		}
		if err := c.each(ctx, func(child resource) error { return out.item(child, r.selection) }); err != nil {
			return err
		}
	}
	return out.WriteByte(']')
}

func (r read) writeNested(ctx context.Context, out *stream, base resource, classes []class) error {
	wanted := r.selection
	if !r.base {
		wanted = selection{} // the base only holds the others
	}
	if err := out.open(base, wanted); err != nil {
		return err
	}
	for _, c := range classes {
		if !r.selection.covers(c) {
			continue
		}
		opened := false
		err := c.each(ctx, func(child resource) error {
			if !opened {
				out.WriteString(`,"` + c.name + `":[`)
				opened = true
			}
			return out.item(child, r.selection)
		})
		if err != nil {
			return err
		}
		if opened {
			out.WriteByte(']')
		}
	}
	return out.WriteByte('}')
}

// stream sends a 200 answer in chunks. Until the first has gone, an error can take its place.
type stream struct {
	bytes.Buffer
	w         http.ResponseWriter
	mediaType string
	started   bool
}

// next starts a list's item or an object's member. It flushes first, so that
// the buffer always holds the byte that tells whether a comma is due.
func (s *stream) next() error {
	last := s.Bytes()[s.Len()-1]
	if s.Len() >= chunkBytes {
		if err := s.flush(); err != nil {
			return err
		}
	}
	if last != '[' && last != '{' {
		s.WriteByte(',')
	}
	return nil
}

func (s *stream) item(object resource, wanted selection) error {
	if err := s.next(); err != nil {
		return err
	}
	if err := s.open(object, wanted); err != nil {
		return err
	}
	return s.WriteByte('}')
}

// open writes an object but for its closing brace.
func (s *stream) open(object resource, wanted selection) error {
	attributes, err := marshalPicked(object.Attributes, wanted)
	if err != nil {
		return err
	}
	object.Attributes = nil
	if _, withProfiles := wanted.part("sliceProfileList"); !withProfiles {
		object.VendorData = nil
	}
	head, err := json.Marshal(object)
	if err != nil {
		return err
	}
	s.Write(head[:len(head)-1])
	wantedRecords, withRecords := wanted.part(alarmRecords)
	if withRecords = withRecords && object.records != nil; attributes == nil && !withRecords {
		return nil
	}
	s.WriteString(`,"attributes":{`)
	if attributes != nil {
		s.Write(attributes[1 : len(attributes)-1])
	}
	if withRecords {
		if err := s.records(object, wantedRecords); err != nil {
			return err
		}
	}
	return s.WriteByte('}')
}

func (s *stream) records(list resource, wanted selection) error {
	if err := s.next(); err != nil {
		return err
	}
	s.WriteString(`"` + alarmRecords + `":{`)
	err := list.records(func(id string, record alarmRecord) error {
		member, err := marshalPicked(map[string]alarmRecord{id: record}, wanted)
		if member == nil {
			return err
		}
		if err := s.next(); err != nil {
			return err
		}
		_, err = s.Write(member[1 : len(member)-1])
		return err
	})
	s.WriteByte('}')
	return err
}

func marshalPicked(value any, wanted selection) (json.RawMessage, error) {
	if wanted != nil && len(wanted) == 0 {
		return nil, nil
	}
	whole, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	return wanted.pick(whole)
}

func (s *stream) flush() error {
	s.w.Header().Set("Content-Type", s.mediaType)
	s.started = true
	_ = http.NewResponseController(s.w).SetWriteDeadline(time.Now().Add(chunkTimeout)) // not every writer has one
	_, err := s.WriteTo(s.w)
	return err
}

// end breaks the connection on a late error, so that a part never passes for the whole.
func (s *stream) end(err error) error {
	if err == nil {
		s.WriteByte('\n')
		err = s.flush()
	}
	if err != nil && s.started {
		panic(http.ErrAbortHandler)
	}
	return err
}
