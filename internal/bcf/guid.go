// Package bcf turns violations into the BIM Collaboration Format's topics:
// GUIDs, viewpoints and snapshots, for its API and for its files.
package bcf

import "github.com/google/uuid"

// GUID returns a lower-case UUID that depends on name alone. Other tools match
// topics by it, so it must never change.
func GUID(name string) string {
	return uuid.NewSHA1(uuid.NameSpaceURL, []byte("urn:heatcheck:bcf:"+name)).String()
}

// TopicGUID returns the GUID of a cause's topic, the same in a file and on a server.
func TopicGUID(cause string) string { return GUID("topic/" + cause) }
