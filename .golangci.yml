version: "2"

run:
  build-tags: [faults, screenshots]
  timeout: 15m

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [userdesk]

linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - forbidigo
    - gocheckcompilerdirectives
    - gocritic
    - godox
    - gosec
    - intrange
    - misspell
    - nilerr
    - nilnesserr
    - nolintlint
    - reassign
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - wastedassign

  settings:
    # Imports run one way: cmd, web, handlers, then views and internal, then models.
    depguard:
      rules:
        models:
          files: ["${config-path}/models/**"]
          deny:
            - { pkg: userdesk/, desc: models imports nothing of ours }
        static:
          files: ["${config-path}/static/**", "!$test"]
          deny:
            - { pkg: userdesk/, desc: static imports nothing of ours }
        internal:
          files: ["${config-path}/internal/**", "!${config-path}/internal/testenv/**", "!$test"]
          deny:
            - { pkg: userdesk/views, desc: internal knows nothing of pages }
            - { pkg: userdesk/static, desc: internal knows nothing of pages }
            - { pkg: userdesk/handlers, desc: internal knows nothing of HTTP }
            - { pkg: userdesk/web, desc: internal knows nothing of HTTP }
        views:
          files: ["${config-path}/views/**", "!$test"]
          deny:
            - { pkg: userdesk/handlers, desc: "handlers call views, not the reverse" }
            - { pkg: userdesk/web, desc: "handlers call views, not the reverse" }
            - { pkg: gorm.io, desc: views run no queries }
            - { pkg: github.com/jackc/pgx, desc: views run no queries }
            - { pkg: database/sql, desc: views run no queries }
        handlers:
          files: ["${config-path}/handlers/**", "!$test"]
          deny:
            - { pkg: userdesk/web, desc: "web routes to handlers, not the reverse" }
            - { pkg: gorm.io, desc: SQL belongs in internal }
            - { pkg: github.com/jackc/pgx, desc: SQL belongs in internal }
            - { pkg: database/sql, desc: SQL belongs in internal }
        web:
          files: ["${config-path}/web/**", "!$test"]
          deny:
            - { pkg: gorm.io, desc: SQL belongs in internal }
            - { pkg: github.com/jackc/pgx, desc: SQL belongs in internal }
            - { pkg: database/sql, desc: SQL belongs in internal }
        fiber:
          files: ["$all", "!${config-path}/web/**", "!${config-path}/handlers/**", "!${config-path}/internal/testenv/**", "!$test"]
          deny:
            - { pkg: github.com/gofiber, desc: only web and handlers know Fiber }
            - { pkg: github.com/valyala/fasthttp, desc: only web and handlers know Fiber }
        testenv:
          files: ["$all", "!${config-path}/internal/testenv/**", "!$test"]
          deny:
            - { pkg: userdesk/internal/testenv, desc: test helpers stay out of the binary }
    errcheck:
      exclude-functions:
        - (github.com/jackc/pgx/v5.Tx).Rollback
        - crypto/rand.Read
        - userdesk/internal/testenv.Refused
    forbidigo:
      analyze-types: true
      forbid:
        - { pattern: '^(print|println)$', msg: use slog or the command's writer }
        - { pattern: '^testing\.(T|B|TB|common)\.Skip', msg: a missing database or browser must fail the run }
        - { pattern: '^gorm\.DB\.Save$', msg: "Save upserts, and can bring an erased row back" }
        - { pattern: '^gorm\.DB\.AutoMigrate$', msg: write a numbered SQL migration }
    gosec:
      excludes:
        - G104 # errcheck covers it
        - G115 # flags every integer conversion
        - G204 # we run PostgreSQL's programs from where they are installed
        - G304 # commands open the files that their caller names
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      enable-default-rules: true
      rules:
        - { name: unused-parameter, disabled: true }
        - { name: error-strings, disabled: true } # staticcheck covers it
        - { name: context-as-argument, arguments: [{ allowTypesBefore: "*testing.T,testing.TB" }] }

  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      - path: '_test\.go$|^internal/testenv/'
        linters: [gosec, bodyclose]
