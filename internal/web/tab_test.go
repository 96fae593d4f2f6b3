package web

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

// tab is a page in headless Chromium. Anything on its console fails the test,
// which covers script errors, failed requests and breaches of the security policy.
type tab struct {
	t    *testing.T
	ctx  context.Context
	root string

	mu      sync.Mutex
	console []string
}

func browse(t *testing.T, root string) *tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.WindowSize(1280, 900),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(testenv.Patience))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopTimer := context.WithTimeout(context.Background(), 5*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := &tab{t: t, ctx: ctx, root: root}
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.Type != "debug" {
				b.mu.Lock()
				b.console = append(b.console, message.Text)
				b.mu.Unlock()
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stopTimer()
		if listening.Wait(); len(b.console) > 0 {
			t.Errorf("the console says:\n%s", strings.Join(b.console, "\n"))
		}
	})
	return b
}

// complains waits for a message on the console, and takes those like it off.
func (b *tab) complains(text string) {
	b.t.Helper()
	testenv.Eventually(b.t, "the console says "+text, func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		before := len(b.console)
		b.console = slices.DeleteFunc(b.console, func(message string) bool { return strings.Contains(message, text) })
		return len(b.console) < before
	})
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, actions...))
}

func (b *tab) open(path string) {
	b.t.Helper()
	b.do(chromedp.Navigate(b.root + path))
}

// leave does something that leads to another page, and waits for that.
func (b *tab) leave(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	_, err := chromedp.RunResponse(b.ctx, actions...)
	must(b.t, err)
}

func (b *tab) follow(text string) {
	b.t.Helper()
	b.leave(chromedp.Click(fmt.Sprintf(`(//main//a[normalize-space()=%q])[1]`, text)))
}

func (b *tab) eval(script string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+script+")"))
	must(b.t, err)
	return value
}

func (b *tab) expect(script, want string) {
	b.t.Helper()
	if got := b.eval(script); got != want {
		b.t.Fatalf("on %s, %s is %q, want %q", b.eval("location"), script, got, want)
	}
}

// sees waits until the part of the page that a selector finds shows each text.
func (b *tab) sees(selector string, texts ...string) {
	b.t.Helper()
	var shown string
	defer func() {
		if b.t.Failed() {
			b.t.Logf("%s shows: %.2000s", selector, shown)
		}
	}()
	for _, text := range texts {
		testenv.Eventually(b.t, selector+" shows "+text, func() bool {
			shown = strings.Join(strings.Fields(b.eval(fmt.Sprintf("document.querySelector(%q)?.innerText", selector))), " ")
			return strings.Contains(shown, text)
		})
	}
}

func (b *tab) fill(name, text string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS("[name="+name+"]"), text))
}

func (b *tab) choose(file string) {
	b.t.Helper()
	b.do(chromedp.SetUploadFiles(chromedp.CSS("[type=file]"), []string{file}))
}

// drop lets go of a file over the corner of the drop zone, well away from its button.
func (b *tab) drop(file string) {
	b.t.Helper()
	corner, err := chromedp.Run(b.ctx, chromedp.Evaluate[struct{ X, Y float64 }](
		"(({x, y}) => ({X: x + 20, Y: y + 20}))(document.querySelector('.drop').getBoundingClientRect())"))
	must(b.t, err)
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		_, err := chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: corner.X, Y: corner.Y,
			Data: &input.DragData{Items: []*input.DragDataItem{}, Files: []string{file}, DragOperationsMask: 1}})
		must(b.t, err)
	}
	b.await("document.forms.upload.file.files.length === 1")
}

func (b *tab) send() {
	b.t.Helper()
	b.leave(chromedp.Click(chromedp.CSS(".send button")))
}

// tabTo presses the tab key until the focus is on something with this text or name, and shows.
func (b *tab) tabTo(text string) {
	b.t.Helper()
	for range 80 {
		b.do(chromedp.KeyEvent("\t"))
		if b.eval("document.activeElement.name || document.activeElement.innerText") == text {
			b.expect("getComputedStyle(document.activeElement).outlineStyle", "solid")
			return
		}
	}
	b.t.Fatalf("on %s, the tab key does not reach %q", b.eval("location"), text)
}

func (b *tab) await(script string) {
	b.t.Helper()
	testenv.Eventually(b.t, script, func() bool { return b.eval(script) == "true" })
}
