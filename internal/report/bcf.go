package report

import (
	"bufio"
	"cmp"
	"path"
	"path/filepath"
	"strings"

	"github.com/heatcheck/heatcheck/internal/bcf"
)

const (
	maxTitleRunes = 128
	maxListed     = 50
)

func writeBCF(out *bufio.Writer, reports []Report, options Options) error {
	var topics []bcf.Topic
	taken := map[string]bool{}
	for i := range reports {
		r := &reports[i]
		for _, c := range ByCause(findingsOf(r)) {
			// Files that are checked together can share a cause, and each needs a topic.
			guid := bcf.TopicGUID(c.ID)
			for taken[guid] {
				guid = bcf.TopicGUID(guid + "/" + r.subject())
			}
			taken[guid] = true
			topics = append(topics, bcf.Topic{
				GUID:  guid,
				Title: clip(c.Title(), maxTitleRunes),
				Description: account(r, c, maxListed) + "\n\n" + textOf(c.Rule).why + "\n\n" +
					Plain("Found by heatcheck in "+about(r)+"."),
				File:       baseName(r.fileOf(c.Violations[0])),
				Severity:   c.Severity,
				Labels:     []string{"heatcheck", cmp.Or(strings.TrimSpace(Plain(c.Rule)), "unknown")},
				Created:    r.time(),
				Violations: c.Violations,
			})
		}
	}
	return bcf.WriteArchive(out, options.BCFVersion, topics)
}

// baseName keeps the sender's folders out of a topic's header.
func baseName(file string) string {
	if file == "" {
		return ""
	}
	return strings.TrimSpace(Plain(path.Base(filepath.ToSlash(file))))
}
