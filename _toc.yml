format: jb-book
root: book/intro
parts:
  - caption: Findings
    chapters:
      - file: book/findings/scorecard
      - file: book/findings/head_to_head
      - file: book/findings/own_portfolio
  - caption: Methods
    chapters:
      - file: book/methods/losses
      - file: book/methods/volatility
      - file: book/methods/bayes_regimes
      - file: book/methods/tails
      - file: book/methods/copulas
      - file: book/methods/backtesting
  - caption: The papers
    chapters:
      - file: book/papers/evt_copula_kes
      - file: book/papers/dcc_europe
      - file: book/papers/cvine_mena
      - file: book/papers/bayes_vine_uk
      - file: book/papers/ms_gjr_uk
  - caption: Reference
    chapters:
      - file: book/reference/data
      - file: book/reference/verdicts
      - file: book/reference/command_line
      - file: book/reference/api
      - file: book/reference/performance
      - file: book/reference/teaching
      - file: book/reference/notation
      - file: book/reference/contributing
      - file: book/reference/bibliography
