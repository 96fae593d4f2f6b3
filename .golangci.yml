version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, misspell, rowserrcheck, unconvert, usestdlibvars, wastedassign]
  exclusions:
    presets: [std-error-handling]
  settings:
    misspell:
      mode: restricted
formatters:
  enable: [gofmt]
