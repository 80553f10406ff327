format: jb-book
root: book/intro
parts:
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
      - file: book/reference/bibliography
