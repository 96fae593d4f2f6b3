package api

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

func revision(t testing.TB, i int) string { return read(t, story.Steps(t)[i].Path) }

func TestAnUploadCarriesItsOriginAndARetryIsSubmittedOnce(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	const path = tower + "/commits?wait=true&author=Ren%C3%A9e&message=Resize+the+coils&revision=P03&file=hvac.ifc"
	first := h.post(path, revision(t, 0), "Idempotency-Key", `"job/7"`).
		want(200, `"commit":"job/7"`, `"status":"failed"`, `"author":"Renée"`, `"message":"Resize the coils"`, `"revision":"P03"`, `"file":"hvac.ifc"`)
	equal(t, "location", first.header.Get("Location"), Prefix+tower+"/commits/job%2F7")
	again := h.post(path+"&commit=job%2F7", revision(t, 0)).want(200, `"repeated":true`)
	equal(t, "the repeat's verdict", again.count("seq"), first.count("seq"))
	equal(t, "records", h.appended(), 1)
	h.post(path+"&commit=other", revision(t, 0), "Idempotency-Key", "job/7").want(400, "differ")

	h.post(tower+"/commits?wait&commit=cut", revision(t, 4)).want(422, `"code":"unreadable"`, "truncated")
	h.post(tower+"/commits?wait&commit=cut", revision(t, 2)).want(422, `"repeated":true`)
	h.get(tower).want(200, `"rejected":{`, `"verdict":{`)
	h.post(tower+"/commits?wait&commit=cut&retry", revision(t, 2)).want(200, `"opened":1`)
	equal(t, "files left", h.spooled(), 0)
}

func TestARetryBeforeTheVerdictIsNotSubmittedEither(t *testing.T) {
	t.Parallel()
	h := start(t, setup{noValidator: true})
	for _, repeated := range []any{nil, true} {
		equal(t, "repeated", h.post(tower+"/commits?commit=whole", revision(t, 0)).want(202).at("repeated"), repeated)
		equal(t, "repeated", h.post(tower+"/commits?commit=cut", revision(t, 4)).want(422, "truncated").at("repeated"), repeated)
	}
	h.validate()
	h.post(tower+"/commits?commit=whole", revision(t, 0)).want(200, `"repeated":true`)
	equal(t, "records", h.appended(), 2)
}

func TestRetriesThatRaceTakeEffectOnce(t *testing.T) {
	t.Parallel()
	h, file := start(t, setup{}), revision(t, 0)
	var racers sync.WaitGroup
	for range 4 {
		racers.Go(func() { equal(t, "status", h.post(tower+"/commits?wait&commit=c", file).status, 200) })
	}
	racers.Wait()
	equal(t, "commits", fmt.Sprint(h.get(tower+"/commits").column("commit")), "[c]")
}

func form(t *testing.T, fields map[string]string, files ...string) (body, contentType string) {
	var buffer bytes.Buffer
	w := multipart.NewWriter(&buffer)
	for _, file := range files {
		part, err := w.CreateFormFile("file", "plant room.ifc")
		must(t, err)
		_, _ = io.WriteString(part, file)
	}
	for name, value := range fields {
		must(t, w.WriteField(name, value))
	}
	must(t, w.Close())
	return buffer.String(), w.FormDataContentType()
}

func TestAFileMayComeInAFormOrGzipped(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	body, kind := form(t, map[string]string{"wait": "on", "author": "Kim", "revision": ""}, revision(t, 0))
	h.post(tower+"/commits", body, "Content-Type", kind).want(200, `"file":"plant room.ifc"`, `"author":"Kim"`)
	h.post(tower+"/commits", body[:len(body)/2], "Content-Type", kind).want(400, "nothing was submitted")
	body, kind = form(t, nil, revision(t, 0), revision(t, 1))
	h.post(tower+"/commits", body, "Content-Type", kind).want(400, "more than one file")
	body, kind = form(t, map[string]string{"autor": "Kim"}, revision(t, 0))
	h.post(tower+"/commits", body, "Content-Type", kind).want(400, "did you mean author")
	equal(t, "records", h.appended(), 1)

	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, revision(t, 2))
	must(t, w.Close())
	h.post(tower+"/commits?wait", packed.String(), "Content-Encoding", "gzip").want(200, `"opened":1`)
}

func TestMistakesInAnUploadSubmitNothing(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	for query, says := range map[string]string{
		"scope=everything": "thermal, mep, all", "allow_removal=1": "did you mean allowRemoval", "allowRemoval=perhaps": "true or false",
		"wait=soon": "30s", "commit=a%00b": "control character", "author=%zz": "cannot be read",
	} {
		h.post(tower+"/commits?"+query, revision(t, 0)).want(400, says)
	}
	h.post(tower+"/commits", "").want(400, "no file")
	h.post("/models/a%0Ab/commits", revision(t, 0)).want(400, "control character")
	h.post("/models/tower/hvac/commits", revision(t, 0)).want(404, "tower%2Fhvac")
	equal(t, "allowed", h.send(http.MethodPut, tower+"/commits", nil).want(405).header.Get("Allow"), "GET, POST")
	equal(t, "records", h.appended(), 0)
}

func TestScopeAndAllowRemovalReachTheCommit(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	thermal := h.post("/models/a/commits?wait", revision(t, 0)).want(200).count("objects.total")
	if all := h.post("/models/b/commits?wait&scope=all", revision(t, 0)).want(200).count("objects.total"); all <= thermal {
		t.Errorf("the scope all has %d objects and thermal %d", all, thermal)
	}
	h.post("/events?wait", coils(t, "tower/hvac", "many", 50)).want(200)
	h.post(tower+"/commits?wait", revision(t, 0)).want(422, `"code":"mass-removal"`)
	h.post(tower+"/commits?wait&allowRemoval=true", revision(t, 0)).want(200, `"removed":50`)
}

func TestAnUploadThatIsNotWaitedForIsCheckedLater(t *testing.T) {
	t.Parallel()
	h := start(t, setup{noValidator: true})
	location := strings.TrimPrefix(h.post(tower+"/commits", revision(t, 0)).want(202, `"status":"pending"`).header.Get("Location"), Prefix)
	h.get(location).want(404, "not been checked yet")
	h.post(tower+"/commits", revision(t, 4)).want(422, "truncated")
	waited := make(chan answer)
	go func() { waited <- h.get(location + "?wait") }()
	h.validate()
	story.Steps(t)[0].Verify(t, (<-waited).want(200).results("results.items"))
}

func TestAnUploadWhoseWaitEndsIsNotLostToAStaleBase(t *testing.T) {
	t.Parallel()
	h := start(t, setup{noValidator: true})
	h.post(tower+"/commits?commit=first", revision(t, 0)).want(202)
	h.validate()
	// Both are deltas on the first, and nobody is there to hear that the second is stale.
	h.post(tower+"/commits?commit=second&wait=1ms", revision(t, 2)).want(202)
	h.post(tower+"/commits?commit=third&wait=1ms", revision(t, 3)).want(202)
	h.validate()
	equal(t, "applied", fmt.Sprint(h.get(tower+"/commits?status=passed,failed").column("commit")), "[third second first]")
	equal(t, "rejected", fmt.Sprint(h.get(tower+"/commits?status=rejected").column("code")), "[stale-base]")
	story.Steps(t)[3].Verify(t, h.get(tower+"/commits/third").results("results.items"))
}

func TestAnUploadThatIsWaitedForIsADelta(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	h.post(tower+"/commits?wait", revision(t, 0)).want(200)
	h.post(tower+"/commits?wait", revision(t, 0)).want(200)
	var last *model.Change
	must(t, eventlog.ScanAll(t.Context(), h.api.Log, eventlog.Changes, func(_ int, r eventlog.Record) (err error) {
		last, err = model.DecodeChange(r.Value)
		return err
	}))
	equal(t, "the same file again", fmt.Sprint(last.Data.Mode, len(last.Data.Upserts)), "delta0")
}

func TestUploadsAreLimitedInSize(t *testing.T) {
	t.Parallel()
	h := start(t, setup{adjust: func(o *Options, _ *Server) { o.MaxUploadBytes = 2000 }})
	unknownLength := func(text string) io.Reader { return io.MultiReader(strings.NewReader(text)) }
	h.post(tower+"/commits", revision(t, 0)).want(413, "2.0 kB")
	h.send(http.MethodPost, tower+"/commits", unknownLength(revision(t, 0))).want(413, "2.0 kB")
	h.send(http.MethodPost, "/events", unknownLength(coils(t, "m", "c", 50))).want(413, "2.0 kB")
	equal(t, "records and files", h.appended()+h.spooled(), 0)
}

// begin sends the start of an upload, and returns once the server is keeping it.
func (h *harness) begin(file string) (conn net.Conn, rest string) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(h.root, "http://"))
	must(h.t, err)
	h.t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "POST %s/commits?wait HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s", Prefix+tower, len(file), file[:100])
	must(h.t, err)
	return conn, file[100:]
}

func (h *harness) awaitSpooled(count int) {
	testenv.Eventually(h.t, "the uploads on the disk", func() bool { return h.spooled() == count })
}

func finish(t *testing.T, conn net.Conn, rest string) string {
	_, err := io.WriteString(conn, rest)
	must(t, err)
	text, _ := io.ReadAll(conn)
	return string(text)
}

func TestUploadsAreLimitedInNumberAndOneCutOffSubmitsNothing(t *testing.T) {
	t.Parallel()
	h := start(t, setup{adjust: func(o *Options, s *Server) {
		o.MaxUploads, o.QueueTime, s.StallTime = 1, 200*time.Millisecond, testenv.Patience
	}})
	conn, _ := h.begin(revision(t, 0))
	h.awaitSpooled(1)
	equal(t, "retry after", h.post(tower+"/commits", revision(t, 0)).want(429, "limit").header.Get("Retry-After"), "2")
	h.get("/models").want(200)
	must(t, conn.Close())
	h.awaitSpooled(0)
	equal(t, "records", h.appended(), 0)
	h.post(tower+"/commits?wait", revision(t, 0)).want(200)
}

func TestAStalledUploadIsDroppedButALongWaitIsNot(t *testing.T) {
	t.Parallel()
	const stall = time.Second
	h := start(t, setup{noValidator: true, adjust: func(_ *Options, s *Server) { s.StallTime = stall }})
	conn, _ := h.begin(revision(t, 0))
	began := time.Now()
	h.post(tower+"/commits?wait="+(2*stall).String(), revision(t, 0)).want(202)
	if waited := time.Since(began); waited < 2*stall {
		t.Errorf("the wait ended after %v", waited)
	}
	if said := finish(t, conn, ""); !strings.Contains(said, " 408 ") || !strings.Contains(said, "stopped arriving") {
		t.Errorf("got %s", said)
	}
	equal(t, "files left", h.spooled(), 0)
}

func TestAnUploadThatTricklesIsDropped(t *testing.T) {
	t.Parallel()
	h := start(t, setup{adjust: func(_ *Options, s *Server) { s.StallTime = time.Second }})
	conn, rest := h.begin(revision(t, 0))
	testenv.Eventually(t, "the server hangs up", func() bool {
		_, err := io.WriteString(conn, rest[:1])
		return err != nil
	})
	h.awaitSpooled(0)
	equal(t, "records", h.appended(), 0)
}

func TestADrainTakesTheUploadInHandAndEndsWaits(t *testing.T) {
	t.Parallel()
	h := start(t, setup{noValidator: true, adjust: func(_ *Options, s *Server) { s.StallTime = testenv.Patience }})
	conn, rest := h.begin(revision(t, 0))
	h.awaitSpooled(1)
	drained := make(chan struct{})
	go func() { h.drain(); close(drained) }()
	testenv.Eventually(t, "new connections are refused", func() bool {
		other, err := net.Dial("tcp", conn.RemoteAddr().String())
		return err != nil || other.Close() != nil
	})
	if said := finish(t, conn, rest); !strings.Contains(said, " 202 ") {
		t.Errorf("got %s", said)
	}
	<-drained
	equal(t, "records", h.appended(), 1)
}

// Not parallel: it counts the whole process's allocations.
func TestAnUploadIsNotHeldInMemory(t *testing.T) {
	h := start(t, setup{})
	h.post("/models/warm/commits?wait", revision(t, 0)).want(200)
	const megabytes = 64
	head, tail, _ := strings.Cut(revision(t, 0), "DATA;")
	comment := "/*" + strings.Repeat("x", 1<<20) + "*/\n"
	parts := []io.Reader{strings.NewReader(head + "DATA;")}
	for range megabytes {
		parts = append(parts, io.LimitReader(strings.NewReader(comment), 2<<20))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	a := h.send(http.MethodPost, tower+"/commits?wait", io.MultiReader(append(parts, strings.NewReader(tail))...))
	runtime.ReadMemStats(&after)
	story.Steps(t)[0].Verify(t, a.want(200).results("results.items"))
	if allocated := (after.TotalAlloc - before.TotalAlloc) >> 20; allocated > megabytes/2 {
		t.Errorf("an upload of %d MB allocated %d MB", megabytes, allocated)
	}
}
