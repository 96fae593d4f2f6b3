# Shortens the output of go test -v to a line for each package that passes, and
# fails on a skip. Only HEATCHECK_TEST_SHARED=optional excuses one: a test that
# needs ../shared.

function flush() {
  printf "%s", held
  held = ""
}

/^=== (RUN|CONT|NAME|PAUSE) / { current = $3; next }
/^ *--- PASS: / { passed++; next }
/^ *--- FAIL: / { failed++ }
/: needs \.\.\/shared\// && ENVIRON["HEATCHECK_TEST_SHARED"] == "optional" { excused[current] = 1 }
/^ *--- SKIP: / {
  skipped++
  if (!($3 in excused)) {
    forbidden = forbidden " " $3
    show = 1
  }
}
/^\? / { next }
/^(ok  |FAIL)\t/ {
  if ($1 == "ok" && !show) held = ""
  flush()
  print
  fflush()
  show = 0
  split("", excused)
  next
}
{ held = held $0 "\n" }

END {
  flush()
  if (forbidden != "") print "CI allows no skip:" forbidden
  printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped
  exit (forbidden != "" || failed > 0 || passed == 0)
}
