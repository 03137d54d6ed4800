format: jb-book
root: book/index
parts:
  - caption: "Before you begin"
    chapters:
      - file: book/guide/getting-started
      - file: book/primers/likelihood
      - file: book/primers/mortality
  - caption: "1. Counting salmon"
    chapters:
      - file: book/cultus-lake/petersen
      - file: book/cultus-lake/howard
      - file: book/cultus-lake/stratified
      - file: book/cultus-lake/repeated
      - file: book/cultus-lake/removal
      - file: book/cultus-lake/findings
      - file: book/cultus-lake/chapman-tables
      - file: book/cultus-lake/howard-tables
  - caption: "2. Survival of trout"
    chapters:
      - file: book/trout/survival
      - file: book/trout/models
      - file: book/trout/fishing
      - file: book/trout/tables
      - file: book/trout/errors
  - caption: "3. Tagging tuna"
    chapters:
      - file: book/bluefin/mortality
      - file: book/bluefin/exploitation
      - file: book/bluefin/movement
      - file: book/bluefin/growth
      - file: book/bluefin/returns
      - file: book/bluefin/tables
      - file: book/bluefin/movement-growth
  - caption: "4. Open populations"
    chapters:
      - file: book/first-and-last/captures
      - file: book/first-and-last/cjs
      - file: book/first-and-last/covariates
      - file: book/first-and-last/molluscs
      - file: book/first-and-last/efficiency
      - file: book/first-and-last/tables
  - caption: "5. Stocks from catches"
    chapters:
      - file: book/cohorts/stock
      - file: book/cohorts/separable
      - file: book/cohorts/tuning
      - file: book/cohorts/tables
  - caption: "In closing"
    chapters:
      - file: book/closing/trust
  - caption: Guide
    chapters:
      - file: book/guide/choosing
      - file: book/guide/own-histories
      - file: book/guide/own-recoveries
      - file: book/guide/own-tables
      - file: book/guide/own-catches
      - file: book/guide/from-r
      - file: book/guide/verdicts
      - file: book/guide/rebuilding
      - file: book/guide/teaching
      - file: book/guide/worked-projects
      - file: book/guide/adding-a-chapter
      - file: book/guide/promises
      - file: book/guide/contributing
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/reference/api
        sections:
          - file: book/reference/api-results
          - file: book/reference/api-abundance
          - file: book/reference/api-survival
          - file: book/reference/api-recapture
          - file: book/reference/api-growth
          - file: book/reference/api-spatial
          - file: book/reference/api-cohorts
          - file: book/reference/api-significance
          - file: book/reference/api-io
          - file: book/reference/api-simulate
          - file: book/reference/api-coursework
          - file: book/reference/api-report
      - file: book/reference/formats
      - file: book/reference/scoreboard
      - file: book/reference/errata
      - file: book/reference/data
      - file: book/reference/speed
      - file: book/reference/bibliography
      - file: book/reference/build
