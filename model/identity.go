package model

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
)

const maxPlainKey = 120

// Key identifies the object within its model: its local key, else its
// GlobalId, else a digest of its content. Objects that share a key are a Group.
func (o *Object) Key() string {
	switch {
	case o.LocalKey != "":
		return KeyOf(o.LocalKey)
	case o.GlobalID != "":
		return KeyOf(o.GlobalID)
	default:
		return "~" + o.digest().String()
	}
}

// KeyOf returns the key for a GlobalId or a local key. That is the text itself
// unless it is long or not printable ASCII, so a key suits any database.
func KeyOf(id string) string {
	if len(id) > maxPlainKey || strings.ContainsFunc(id, func(r rune) bool { return r < ' ' || r > '~' }) {
		return "~" + shortHash(id)
	}
	return id
}

// Group is the objects that share a key: nearly always one. It travels and is
// replaced as a whole.
type Group []*Object

// GroupByKey normalizes the objects and groups them. The order within a group
// depends on content alone.
func GroupByKey(objects []*Object) map[string]Group {
	groups := make(map[string]Group, len(objects))
	for _, o := range objects {
		o.Normalize()
		key := o.Key()
		groups[key] = append(groups[key], o)
	}
	for _, group := range groups {
		if len(group) > 1 {
			digests := make(map[*Object]string, len(group))
			for _, o := range group {
				digests[o] = o.digest().String()
			}
			slices.SortStableFunc(group, func(a, b *Object) int { return cmp.Compare(digests[a], digests[b]) })
		}
	}
	return groups
}

// ViolationID returns the ID that a fault has whenever it is open.
func ViolationID(modelName, key, rule, path string) string {
	return shortHash(modelName, key, rule, path)
}

// CauseID returns what violations with one rule, path and type object share.
// typeKey is empty for an occurrence with no type, and a type's own key for a type.
func CauseID(modelName, rule, path, typeKey string) string {
	return shortHash("cause", modelName, rule, path, typeKey)
}

// shortHash spells the parts as contentWriter.texts does, but on the stack.
func shortHash(parts ...string) string {
	text := make([]byte, 0, 256)
	for _, part := range parts {
		text = append(binary.AppendUvarint(text, uint64(len(part))), part...)
	}
	sum := sha256.Sum256(text)
	var digits [24]byte
	hex.Encode(digits[:], sum[:12])
	return string(digits[:])
}
