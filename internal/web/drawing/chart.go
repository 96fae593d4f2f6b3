package drawing

import (
	"math"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/heatcheck/heatcheck/model"
)

const (
	chartLeft, chartTop, chartFloor = 44.0, 20.0, 140.0
	widestBar                       = 46.0
	// A column needs this much room for a label of its own.
	labelRoom = 72.0
	// thinnest keeps one error in sight under ten thousand warnings.
	thinnest = 2.0
)

// Commit is a column of the chart. Open is nil for one that was rejected.
type Commit struct {
	Label, Title, URL string
	Open              *model.Counts
}

// Chart is the open violations after each commit, as stacked bars.
type Chart struct {
	Left, Floor float64
	Ticks       []Tick
	Columns     []Column
}

// Tick is a line of the scale.
type Tick struct {
	Y     float64
	Label string
}

// Column is a commit's bar within its slot. Label and Total are empty where there is no room.
type Column struct {
	Commit
	SlotX, SlotWidth, X, Width, Middle, Top, LabelX float64
	Total                                           string
	Bars                                            []Bar
}

// Bar is one severity's share of a column.
type Bar struct {
	Severity  model.Severity
	Y, Height float64
}

// NewChart draws commits from left to right.
func NewChart(commits []Commit) Chart {
	most := 1
	for _, c := range commits {
		if c.Open != nil {
			most = max(most, c.Open.Total())
		}
	}
	step := niceStep(max(float64(most)/4, 1))
	top := math.Ceil(float64(most)/step) * step
	scale := (chartFloor - chartTop) / top
	chart := Chart{Left: chartLeft, Floor: chartFloor}
	for value := 0.0; value <= top; value += step {
		chart.Ticks = append(chart.Ticks, Tick{round(chartFloor - value*scale), brief(int(value))})
	}
	slot := (Width - chartLeft) / float64(max(len(commits), 1))
	every := int(math.Ceil(labelRoom / slot))
	for i, c := range commits {
		column := stack(c, scale)
		width, middle := min(slot*0.7, widestBar), chartLeft+slot*(float64(i)+0.5)
		column.SlotX, column.SlotWidth = round(middle-slot/2), round(slot)
		column.X, column.Width, column.Middle = round(middle-width/2), round(width), round(middle)
		if column.Label = shorten(c.Label, int(slot*float64(every)/letterWidth)-1); (len(commits)-1-i)%every != 0 {
			column.Label = ""
		}
		column.LabelX = round(min(middle, Width-float64(utf8.RuneCountInString(column.Label))*letterWidth/2+8))
		if c.Open != nil && slot > 30 {
			column.Total = brief(c.Open.Total())
		}
		chart.Columns = append(chart.Columns, column)
	}
	return chart
}

func stack(c Commit, scale float64) Column {
	column := Column{Commit: c, Top: chartFloor}
	if c.Open == nil {
		return column
	}
	severities := [...]model.Severity{model.SeverityError, model.SeverityWarning, model.SeverityInfo}
	for i, n := range [...]int{c.Open.Error, c.Open.Warning, c.Open.Info} {
		if n > 0 {
			height := round(max(float64(n)*scale, thinnest))
			column.Top = round(column.Top - height)
			column.Bars = append(column.Bars, Bar{severities[i], column.Top, height})
		}
	}
	return column
}

// brief writes a count in at most five characters.
func brief(n int) string {
	switch {
	case n >= 1_000_000:
		return humanize.FtoaWithDigits(float64(n)/1e6, 1) + "M"
	case n >= 10_000:
		return humanize.Comma(int64(math.Round(float64(n)/1e3))) + "k"
	}
	return humanize.Comma(int64(n))
}
