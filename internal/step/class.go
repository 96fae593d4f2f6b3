package step

import "sync"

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
