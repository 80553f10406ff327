format: jb-book
root: book/intro
parts:
  - caption: Methods
    numbered: 1
    chapters:
      - file: book/methods/losses
      - file: book/methods/volatility
      - file: book/methods/backtesting
      - file: book/methods/tails
      - file: book/methods/copulas
      - file: book/methods/dependence
      - file: book/methods/bayes_regimes
      - file: book/methods/pipeline
      - file: book/methods/horizons
  - caption: The papers
    numbered: 1
    chapters:
      - file: book/papers/evt_copula_kes
      - file: book/papers/dcc_europe
      - file: book/papers/cvine_mena
      - file: book/papers/bayes_vine_uk
      - file: book/papers/ms_gjr_uk
  - caption: Findings
    numbered: 1
    chapters:
      - file: book/findings/scorecard
      - file: book/findings/head_to_head
      - file: book/findings/large_study
      - file: book/findings/own_portfolio
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/reference/data
      - file: book/reference/verdicts
      - file: book/reference/command_line
        sections:
          - file: book/reference/files
          - file: book/reference/evaluate
          - file: book/reference/reports
          - file: book/reference/fallbacks
          - file: book/reference/run_folders
      - file: book/reference/api
        sections:
          - file: book/reference/api/data
          - file: book/reference/api/diagnostics
          - file: book/reference/api/margins
          - file: book/reference/api/margins_arch
          - file: book/reference/api/margins_distributions
          - file: book/reference/api/margins_regimes
          - file: book/reference/api/margins_bayes
          - file: book/reference/api/tails
          - file: book/reference/api/tails_thresholds
          - file: book/reference/api/copulas
          - file: book/reference/api/copulas_fits
          - file: book/reference/api/copulas_dependence
          - file: book/reference/api/models
          - file: book/reference/api/forecasts
          - file: book/reference/api/backtests
          - file: book/reference/api/backtests_scores
          - file: book/reference/api/evaluation
          - file: book/reference/api/plots
          - file: book/reference/api/tables
          - file: book/reference/api/protocols
          - file: book/reference/api/errors
      - file: book/reference/performance
      - file: book/reference/teaching
      - file: book/reference/contributing
        sections:
          - file: book/reference/writing
      - file: book/reference/publishing
      - file: book/reference/bibliography
