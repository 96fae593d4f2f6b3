package web

import (
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestBrowserFollowsAViolationFromOpenedToResolved(t *testing.T) {
	s := serve(t, tokens, "--max-upload-size", "1MB")
	b := browse(t, s.proxied("/bim/heatcheck"))
	b.open("sign-in")
	b.fill("token", "manager-0123456789abcdef")
	b.send()
	b.sees("main", "Check your first model", "--server "+strings.TrimSuffix(b.root, "/"))
	b.expect("document.cookie", "")

	b.choose(s.write("large.ifc", strings.Repeat(" ", 2e6)))
	b.do(chromedp.Click(chromedp.CSS(".send button")))
	b.sees("output", "larger than this server's limit of 1.0 MB")
	b.choose(s.write("empty.ifc", ""))
	b.do(chromedp.Click(chromedp.CSS(".send button")))
	b.sees("output", "The file is empty")
	b.open("")
	b.drop(example(t, 1))
	b.await("document.forms.upload.model.value === 'plant-room-1'")
	b.eval("document.forms.upload.model.value = ''")
	b.fill("model", "tower/hvac")
	b.fill("author", "HVAC design")
	b.fill("message", "First issue")
	b.send()
	b.sees("#commit", "First issue Failed")
	b.sees("#opened", "The beam would drip", "Supply water at 12 °C")

	for revision, message := range []string{"Warmer water", "Above the dew point"} {
		b.follow("Commit a revision")
		b.expect("document.forms.upload.author.value", "HVAC design")
		b.choose(example(t, revision+2))
		b.fill("message", message)
		b.send()
		if revision == 0 {
			b.sees("#changed", "The beam would drip", "Supply water at 13 °C")
			b.follow("Overview")
			b.leave(chromedp.Click(chromedp.CSS(`[id="plan:First floor"] .mark.warning path`)))
			b.sees("main", "CB-01", "On its type, CB-2400", "13 °C warning from type")
		}
	}
	b.sees("#commit", "Passed")
	b.sees("#resolved-fixed", "The beam would drip")
	b.follow("CB-2400")
	b.sees("#violations", "Nothing is open")
	b.sees(".past .steps", "Opened in First issue", "Changed in Warmer water", "Resolved (fixed) in Above the dew point")
	b.sees("#properties", "NominalSupplyWaterTemperatureCooling 15 °C")
	b.follow("Overview")
	b.expect("[...document.querySelectorAll('.chart .total')].map(e => e.textContent)", "5,5,0")
}

func TestBrowserFollowsCommitsWithoutLosingWork(t *testing.T) {
	s := serve(t, "")
	b := browse(t, s.root)
	b.open("")
	b.fill("model", "half-typed")
	s.upload("plant", example(t, 1))
	b.await("document.querySelector('main').dataset.version > 0")
	b.expect("document.forms.upload.model.value", "half-typed")

	b.open("models/plant")
	b.eval("window.sameLoad = true")
	b.do(chromedp.Click(chromedp.CSS("#download summary")))
	b.fill("search", "half a wo")
	s.upload("plant", example(t, 2), "message", "Second issue")
	b.sees("#causes", "The air cannot carry the capacity", "13 °C")
	b.sees("#news", "Second issue: failed, 1 error, 3 warnings")
	b.expect("[window.sameLoad, document.activeElement.value, download.open]", "true,half a wo,true")
	b.expect("[causes.innerText.includes('Inlet to inlet'), document.querySelectorAll('.plan .mark').length]", "false,9")

	// The focus stays on a cause while those around it come and go.
	b.tabTo("The beam would drip")
	s.upload("plant", example(t, 1))
	b.sees("#causes", "Inlet to inlet")
	b.expect("[document.activeElement.innerText, document.forms.filter.search.value]", "The beam would drip,half a wo")

	// What has followed commits is what a fresh load shows.
	s.upload("plant", example(t, 3))
	b.sees("#masthead", "Passed")
	b.eval("download.open = false")
	followed := b.eval("document.querySelector('main').outerHTML")
	b.open("models/plant")
	b.expect("document.querySelector('main').outerHTML", followed)

	s.server.Stop()
	b.sees("#offline", "Not up to date")
	s.Serve("--listen", strings.Trim(strings.TrimPrefix(s.root, "http:"), "/"))
	s.upload("plant", example(t, 2))
	b.sees("#masthead", "Failed")
	b.await("offline.textContent === ''")
	b.do(chromedp.Navigate("about:blank")) // this server will stop before the browser does
	b.complains("net::ERR_")
}

func TestBrowserWorksByKeyboardAndWithoutScript(t *testing.T) {
	s := serve(t, "")
	b := browse(t, s.root)
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	must(t, err)
	enter := chromedp.KeyEvent(kb.Enter)
	b.open("")
	b.sees("#ways", "--server URL") // which the script would have filled in
	b.choose(example(t, 1))
	b.tabTo("model")
	b.leave(chromedp.KeyEvent("plant"), enter)
	b.tabTo("Overview")
	b.leave(enter)

	b.tabTo("Skip to the content")
	b.do(enter, chromedp.KeyEvent("\t"), enter)
	b.sees("#download", "BCF 2.1")
	b.tabTo("search")
	b.leave(chromedp.KeyEvent("drip"), enter)
	b.sees("#causes", "1 violation from 1 cause")
	b.tabTo("The beam would drip")
	b.leave(enter)
	b.tabTo("Waive this cause")
	b.leave(enter)
	b.tabTo("reason")
	b.leave(chromedp.KeyEvent("Sensors close the valves\tHVAC design"), enter)
	b.sees("#resolved-waived", "The beam would drip")

	b.tabTo("Waivers")
	b.leave(enter)
	b.tabTo("Withdraw")
	b.do(enter)
	b.leave(chromedp.KeyEvent("\tClient"), enter)
	b.sees("#opened", "The beam would drip")
}

func TestBrowserFitsAPhoneAndKeepsModelTextAsText(t *testing.T) {
	const markup = `"></title></textarea><b id=injected>x</b><script>console.error(1)</script>`
	long := strings.Repeat("W", 150)
	name := "a/b?c#d%e " + markup + long
	s := serve(t, "")
	var replacements []string
	for _, text := range []string{"CB-2400", "CB-01", "CC-01", "First floor", "AirIn", "CHW-02", "Pset_CoilTypeHydronic", "AirflowRateRange", "NEW"} {
		replacements = append(replacements, "'"+text+"'", "'"+text+markup+`\X2\202E\X0\`+long+"'")
	}
	commit := s.upload(name, s.edited(1, replacements...), "author", markup+long, "message", markup+long, "revision", markup+long).says(ok)
	commit.follow("CC-01").waiveFirst().submit("reason", markup+long, "by", markup+long).says(ok)

	b, home := browse(t, s.root), "models/"+url.PathEscape(name)
	b.do(chromedp.EmulateViewport(340, 700))
	pages := append(s.crawl(), commit.link("CC-01"), commit.link("CB-2400"), home+"?search="+url.QueryEscape(markup))
	if len(pages) < 20 {
		t.Fatalf("only these pages were found: %q", pages)
	}
	for _, path := range pages {
		b.open(path)
		b.eval("document.querySelectorAll('details').forEach(d => d.open = true)")
		b.expect("document.documentElement.scrollWidth <= 340", "true")
		b.expect("[document.querySelectorAll('#injected, main script').length, document.body.textContent.includes('\\u202e')]", "0,false")
		b.expect("document.querySelectorAll('h1').length", "1")
		b.expect("[...document.querySelectorAll('input:not([type=hidden]), select, textarea')].every(e => e.labels.length || e.ariaLabel)", "true")
	}
	b.open(commit.link("CC-01"))
	b.sees("h1", "CC-01"+markup)

	light := b.eval("getComputedStyle(document.body).backgroundColor")
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}})
	must(t, err)
	if b.eval("getComputedStyle(document.body).backgroundColor") == light {
		t.Errorf("the page is %s in the dark too", light)
	}
}
