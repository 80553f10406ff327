format: jb-book
root: book/intro
parts:
  - caption: The papers
    chapters:
      - file: book/papers/evt_copula_kes
  - caption: Reference
    chapters:
      - file: book/reference/data
      - file: book/reference/verdicts
      - file: book/reference/bibliography
