package notify_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/heatcheck/heatcheck/internal/notify"
)

func issueOf(seq int64, items ...string) *notify.Issue {
	issue := &notify.Issue{Key: "abc", Seq: seq, State: notify.StateOpen, Title: "T", Head: []notify.Line{notify.Paragraph(notify.Own("Head"))}}
	for _, item := range items {
		issue.Items = append(issue.Items, notify.Item(notify.Quote(item)))
	}
	return issue
}

// Issues that are already filed must be found by every later version.
func TestTheStampKeepsItsForm(t *testing.T) {
	const want = "Head\n\n- `one`\n\n<!-- heatcheck:abc:7:open:e632b709:a859c300 -->"
	format := notify.Markdown(1000)
	if got := format.Describe("", issueOf(7, "one")); got != want {
		t.Errorf("got %q", got)
	}
	if stamp := format.StampOf(want); stamp.Key != "abc" || stamp.Seq != 7 || stamp.State != notify.StateOpen {
		t.Errorf("got %+v", stamp)
	}
}

func TestPeoplesTextIsKept(t *testing.T) {
	format := notify.Markdown(1000)
	first, second := format.Describe("", issueOf(1, "one")), format.Describe("", issueOf(2, "two"))
	for name, c := range map[string]struct{ old, want string }{
		"untouched":       {first, second},
		"around":          {"Above\n\n" + first + "\nBelow", "Above\n\n" + second + "\nBelow"},
		"white space":     {strings.ReplaceAll(first, "\n", " \r\n"), second},
		"within":          {strings.Replace(first, "- `one`", "- ~~`one`~~", 1), "Head\n\n- ~~`one`~~\n\n" + second},
		"replaced":        {"Mine", "Mine\n\n" + second},
		"a stamp, quoted": {first + "\n> <!-- heatcheck:abc:9:open:0:0 -->", second + "\n> <!-- heatcheck:abc:9:open:0:0 -->"},
	} {
		got := format.Describe(c.old, issueOf(2, "two"))
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
		if again := format.Changes("T", got, "body", issueOf(2, "two")); len(again) > 0 {
			t.Errorf("%s: a repeat changes %v", name, again)
		}
	}
}

func TestItemsMakeRoomForPeople(t *testing.T) {
	format, items := notify.Markdown(300), strings.Fields(strings.Repeat("element ", 50))
	theirs := strings.Repeat("x", 150)
	got := format.Describe(theirs, issueOf(1, items...))
	if len(got) > 300 || !strings.HasPrefix(got, theirs) || strings.Count(got, "element") != 6 || !strings.Contains(got, "and 44 more") {
		t.Errorf("got %d bytes: %s", len(got), got)
	}
}

func TestTitles(t *testing.T) {
	for text, want := range map[string]string{
		"rule: Kühler 50 % & more": "rule: Kühler 50 % & more",
		"a@b #1 !2 ~bug $3":        "a＠b ＃1 ！2 ～bug ＄3",
		"http://x www.x\r\ny":      "http：//x www．x  y",
		"=1+1":                     "'=1+1",
	} {
		if got := notify.Title(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if long := notify.Title(strings.Repeat("𝄞", 300)); len(long) > 255 || !utf8.ValidString(long) {
		t.Errorf("got %q", long)
	}
}
