package web

import (
	"net/http"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/report"
)

type download struct{ Name, Use, URL string }

// downloads lists a model's report in every format, as it stands or at a commit.
func downloads(modelName, at string) (list []download) {
	words := map[string][2]string{
		"text": {"Text", "as the command line prints it"}, "json": {"JSON", "for scripts"}, "bcf": {"BCF 2.1", "for viewers and authoring tools"},
		"sarif": {"SARIF", "for code scanning"}, "junit": {"JUnit", "for a CI server"}, "csv": {"CSV", "for a spreadsheet"},
		"html": {"HTML", "one page to mail or print"},
	}
	for _, format := range report.Formats {
		address := with(modelPath(modelName, "report"), nil, "format", format, "at", at)
		if list = append(list, download{words[format][0], words[format][1], address}); format == "bcf" {
			list = append(list, download{"BCF 3.0", "for newer ones", address + "&bcfVersion=" + bcf.Version30})
		}
	}
	return list
}

func (p *Pages) report(v *visit) error {
	version := v.query.Get("bcfVersion")
	if version != "" && version != bcf.Version21 && version != bcf.Version30 {
		return refuse(http.StatusBadRequest, "The BCF version must be %s or %s.", bcf.Version21, bcf.Version30)
	}
	return p.api.Download(v.w, v.r, v.Name, v.query.Get("at"), v.query.Get("format"), version)
}
