package step

import (
	"encoding/binary"
	"sync"
)

// Class numbers a class name within one File. The numbers mean nothing else.
type Class uint16

// Complex is the class of a complex instance: #1=(A(…)B(…));
const Complex Class = 1

const (
	maxClasses = 1 << classBits
	// A scanner that guessed its start may be inside a comment, and must not
	// use up the table on what it finds there.
	maxGuessedClasses = maxClasses / 2
	maxClassNameBytes = 256
)

// classTable holds the class names of a file, in capitals.
type classTable struct {
	mu     sync.Mutex
	names  []string
	byName map[string]Class
}

// intern returns a name's class, or 0 if the table holds limit names already.
func (t *classTable) intern(name []byte, limit int) Class {
	t.mu.Lock()
	defer t.mu.Unlock()
	class, ok := t.byName[string(name)]
	if !ok && len(t.names) < limit {
		class = Class(len(t.names))
		t.names = append(t.names, string(name))
		t.byName[t.names[class]] = class
	}
	return class
}

// ClassNames returns the names in capitals, indexed by Class. Some may have no
// record; that of Complex is empty.
func (f *File) ClassNames() []string { return f.classes.names }

// classCache spares a scanner the table's lock. It is keyed by all that stands
// between a record's = and its (, blanks included.
type classCache [1 << 10]cachedClass

type cachedClass struct {
	spelling  string
	class     Class
	lowerCase bool
}

func (c *classCache) slot(spelling []byte) *cachedClass {
	hash := uint64(len(spelling))
	if n := len(spelling); n >= 8 {
		hash += binary.LittleEndian.Uint64(spelling)*31 + binary.LittleEndian.Uint64(spelling[n-8:])
	} else {
		for _, b := range spelling {
			hash = hash<<8 | uint64(b)
		}
	}
	return &c[hash*0x9e3779b97f4a7c15>>54]
}
