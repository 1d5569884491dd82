version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocritic, lll, misspell, nilerr, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    depguard:
      # Imports run from cmd to pipelines to transforms to internal, and there from a later wing to an earlier one.
      rules:
        base:
          files: ["**/internal/base/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/store
            - pkg: github.com/switchboard-dynamics/switchboard/internal/source
            - pkg: github.com/switchboard-dynamics/switchboard/internal/engine
            - pkg: github.com/switchboard-dynamics/switchboard/internal/analysis
            - pkg: github.com/switchboard-dynamics/switchboard/internal/model
            - pkg: github.com/switchboard-dynamics/switchboard/internal/present
        store:
          files: ["**/internal/store/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/source
            - pkg: github.com/switchboard-dynamics/switchboard/internal/engine
            - pkg: github.com/switchboard-dynamics/switchboard/internal/analysis
            - pkg: github.com/switchboard-dynamics/switchboard/internal/model
            - pkg: github.com/switchboard-dynamics/switchboard/internal/present
        source:
          files: ["**/internal/source/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/engine
            - pkg: github.com/switchboard-dynamics/switchboard/internal/analysis
            - pkg: github.com/switchboard-dynamics/switchboard/internal/model
            - pkg: github.com/switchboard-dynamics/switchboard/internal/present
        engine:
          files: ["**/internal/engine/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/analysis
            - pkg: github.com/switchboard-dynamics/switchboard/internal/model
            - pkg: github.com/switchboard-dynamics/switchboard/internal/present
        analysis:
          files: ["**/internal/analysis/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/model
            - pkg: github.com/switchboard-dynamics/switchboard/internal/present
        model:
          files: ["**/internal/model/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/present
        internal:
          files: ["**/internal/base/**", "**/internal/store/**", "**/internal/source/**", "**/internal/engine/**", "**/internal/analysis/**", "**/internal/model/**", "**/internal/present/**", "**/internal/wiring/**", "**/internal/testkit/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/transforms
            - pkg: github.com/switchboard-dynamics/switchboard/pipelines
        schema:
          files: ["**/schema/*.go"]
          allow: [$gostd]
        transforms:
          files: ["**/transforms/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/pipelines
        the-checker-shares-nothing-with-the-matcher:
          files: ["**/internal/analysis/certificate/**", "!$test"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency
            - pkg: github.com/switchboard-dynamics/switchboard/internal/analysis/liu
            - pkg: github.com/switchboard-dynamics/switchboard/internal/base/hashtable
        only-engine-and-wiring-know-beam:
          files: ["**/internal/base/**", "**/internal/store/**", "**/internal/source/**", "**/internal/analysis/**", "**/internal/model/**", "**/internal/present/**", "**/internal/testkit/**", "!$test"]
          deny:
            - pkg: github.com/apache/beam
            - pkg: github.com/switchboard-dynamics/switchboard/internal/engine/stream
            - pkg: github.com/switchboard-dynamics/switchboard/internal/engine/launcher
            - pkg: github.com/switchboard-dynamics/switchboard/internal/wiring
        only-tests-use-testkit:
          files: ["!$test", "!**/internal/testkit/**"]
          deny:
            - pkg: github.com/switchboard-dynamics/switchboard/internal/testkit
    gocritic:
      enabled-checks: [initClause]
    lll:
      line-length: 140
      tab-width: 4
    errcheck:
      # Writes are closed with a checked call; these are second closes, readers and best-effort output.
      exclude-functions:
        - (io.Closer).Close
        - (*os.File).Close
        - (*io.PipeReader).Close
        - (net.Conn).Close
        - (*debug/elf.File).Close
        - (*google.golang.org/grpc.ClientConn).Close
        - (*github.com/switchboard-dynamics/switchboard/internal/source/textstream.Stream).Close
        - os.Remove
        - os.RemoveAll
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
          arguments: [{allow-types-before: "*testing.T,testing.TB"}]
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: unused-parameter
        - name: var-naming
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/switchboard-dynamics/switchboard]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
