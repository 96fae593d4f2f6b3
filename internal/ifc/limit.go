package ifc

import "github.com/heatcheck/heatcheck/internal/step"

// The limits on one object. They are far above what fits an event, so that an
// object too large to publish can still be checked.
const (
	maxObjectValues = 500_000
	maxObjectBytes  = 64 << 20
	maxTypes        = 1_000
	// surplusValueBytes is what each value costs in a record that has too many.
	surplusValueBytes = 16
)

// size measures an object or a part of one. A record counts each time that it
// is reached, as a few records that refer to each other can stand for billions.
type size struct{ values, bytes int }

func (s size) plus(other size, times int) size {
	return size{s.values + other.values*times, s.bytes + other.bytes*times}
}

func (s size) tooLarge() bool { return s.values > maxObjectValues || s.bytes > maxObjectBytes }

// count adds one value with its texts, and reports whether there is room for more.
func (w *worker) count(texts ...string) bool {
	w.size.values++
	for _, text := range texts {
		w.size.bytes += len(text)
	}
	return !w.size.tooLarge()
}

func (w *worker) checkSize(at step.Record) {
	if w.size.tooLarge() {
		w.Refuse(at, "the %s holds more than the limit of %d values or %d MiB of text for one object",
			w.classOf(at).Name, maxObjectValues, maxObjectBytes>>20)
	}
}

// spend adds what was decoded for a record to the file's total. That bounds the
// time and memory that many objects can take, each within its own limit.
func (w *worker) spend(at step.Record, s size) {
	const bytesPerValue, textPerByte = 2, 64
	if s.tooLarge() {
		return // refused as an object
	}
	fileSize := int64(w.Size())
	if w.spentValues.Add(int64(s.values)) > 2*maxObjectValues+fileSize/bytesPerValue ||
		w.spentBytes.Add(int64(s.bytes)) > 4*maxObjectBytes+fileSize*textPerByte {
		w.Refuse(at, "records are shared so often that the objects exceed the limit for a file of this size")
	}
}

func (w *worker) refuseDepth(at step.Record, what string) {
	w.Refuse(at, "%s are nested deeper than the limit of %d", what, step.MaxDepth)
}
