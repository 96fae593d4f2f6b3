// Package ifc turns an IFC file into model objects. It decodes only the records
// that the coverage reaches, and converts every measure to SI.
package ifc

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync/atomic"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// Options says what to read.
type Options struct {
	Coverage model.Coverage
	// Progress, if set, is told how many bytes are indexed, which is most of the
	// work. Calls come from any goroutine but do not overlap.
	Progress func(done, total int64)
}

// Model is what a file holds within a coverage. It does not refer to the file.
type Model struct {
	// Schema is IFC2X3, IFC4 or IFC4X3_ADD2.
	Schema string
	// Units holds the project's units, by type.
	Units []model.Unit
	// Objects are normalized and in file order. They share sets, materials and
	// the like, which must therefore not be changed.
	Objects []*model.Object
	// Warnings holds one line for each kind of oddity.
	Warnings []string
	// MEPObjects counts what the scope mep holds.
	MEPObjects int
}

// Refusal says that a file's content is at fault. Any other error, such as a
// missing file or a full disk, says nothing of the content.
type Refusal = step.Refusal

// ReadFile reads a file or a pipe, packed or not.
func ReadFile(ctx context.Context, path string, options Options) (*Model, error) {
	return readWith(ctx, options, func(use func(*step.File) error) error {
		return step.ReadFile(ctx, path, options.Progress, use)
	})
}

// Read is ReadFile for the first size bytes of r.
func Read(ctx context.Context, r io.ReaderAt, size int64, options Options) (*Model, error) {
	return readWith(ctx, options, func(use func(*step.File) error) error {
		return step.Read(ctx, r, size, options.Progress, use)
	})
}

func readWith(ctx context.Context, options Options, open func(use func(*step.File) error) error) (*Model, error) {
	var m *Model
	err := open(func(file *step.File) (err error) {
		m, err = (&reader{file: file, coverage: options.Coverage}).read(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

// reader holds what the goroutines of one read share. Each stage fills its own
// fields, which later stages only read.
type reader struct {
	file     *step.File
	coverage model.Coverage
	schema   *schema.Schema
	warnings warnings

	classes
	graph
	projectUnits map[string]*model.Unit
	mepObjects   int
	// sharedTypeIDs holds the GlobalIds that several types have.
	sharedTypeIDs map[string]bool
	objects       []*model.Object

	spentValues, spentBytes atomic.Int64

	units           memo[*model.Unit]
	sets            memo[*decodedSet]
	materials       memo[*model.Material]
	classifications memo[[]model.Classification]
	frames          memo[*frame]
	outlines        memo[*outline]
	kinds           memo[model.Ancestor]
	names, keys     memo[string]
	lineages        memo[*lineage]
}

func (r *reader) read(ctx context.Context) (*Model, error) {
	for _, stage := range [...]func(context.Context) error{
		r.chooseSchema, r.sortRecords, r.checkComplete, r.readLinks, r.readProjectUnits,
		r.chooseObjects, r.buildObjects, r.keyPorts,
	} {
		if err := stage(ctx); err != nil {
			return nil, err
		}
	}
	m := &Model{Schema: r.schema.Name, Units: r.unitList(), MEPObjects: r.mepObjects}
	for _, o := range r.objects {
		if o != nil {
			m.Objects = append(m.Objects, o)
		}
	}
	m.Warnings = append(r.file.Warnings(), r.warnings.lines(r.file)...)
	return m, nil
}

func (r *reader) chooseSchema(context.Context) error {
	for _, written := range r.file.Schemas {
		// A name may be followed by an object identifier in braces.
		name, _, _ := strings.Cut(strings.ToUpper(written), "{")
		name = strings.TrimSpace(name)
		if nearest, same := nearestSchema(name); nearest != "" {
			r.schema, _ = schema.Lookup(nearest)
			if !same {
				r.warnings.add(warnNearestSchema, 0, "the schema %.40q is read as %s, the nearest that heatcheck knows", name, nearest)
			}
			return nil
		}
	}
	return &Refusal{Line: r.file.SchemaLine, Reason: fmt.Sprintf(
		"the schema is %.60q; heatcheck reads IFC2X3, IFC4 and IFC4X3, so export the model as one of those", r.file.Schemas[0])}
}

// nearestSchema returns the schema to read a file by, and whether it is the file's own.
func nearestSchema(name string) (nearest string, same bool) {
	name = strings.NewReplacer(" ", "", "_", "", ".", "X").Replace(name)
	// The release is IFC4 or IFC4X3, and the edition what follows: ADD2, RC1.
	edition := strings.TrimLeft(strings.TrimPrefix(name, "IFC"), "0123456789X")
	switch strings.TrimSuffix(name, edition) {
	case "IFC2X3":
		return schema.IFC2X3, edition == "" || edition == "TC1" || edition == "FINAL"
	case "IFC4":
		return schema.IFC4, edition == "" || edition == "ADD2" || edition == "ADD2TC1"
	case "IFC2X4", "IFC4X0", "IFC4X1", "IFC4X2":
		return schema.IFC4, false
	case "IFC4X3":
		return schema.IFC4X3, edition == "" || edition == "ADD2"
	}
	return "", false
}

// each calls work for the items 0 to n-1 in parallel, in batches that follow the file.
func (r *reader) each(ctx context.Context, n int, work func(w *worker, item int)) error {
	return r.file.Each(ctx, batches(n), func() func(int) {
		w := r.newWorker()
		return func(batch int) {
			for item := batch * batchSize; item < min(n, (batch+1)*batchSize) && !w.Refused(); item++ {
				w.values, w.size = w.values[:0], size{}
				work(w, item)
			}
		}
	})
}

const batchSize = 128

func batches(n int) int { return (n + batchSize - 1) / batchSize }
