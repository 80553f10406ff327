# book/reference/publishing.md describes these jobs, and the one setting that they need on GitHub.
name: Test and publish

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

# One run at a time for a branch, so that an older site cannot replace a newer one.
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.ref_name != github.event.repository.default_branch }}

defaults:
  run:
    shell: bash

jobs:
  build:
    name: Test and build on Linux
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      TAILCAST_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/site
      - uses: actions/upload-artifact@v7
        with:
          name: notebooks
          path: _build/site/_sources/**/*.ipynb
          if-no-files-found: error

  floors:
    name: Unit tests at the floors
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make floors

  unit:
    name: Unit tests on ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: python -m pip install --quiet -r requirements.txt
      - run: python -m pytest -q -rs --numprocesses logical --dist loadfile tests

  # The two jobs that may write run none of the project's code.
  deploy:
    name: Deploy to Pages
    needs: build
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5

  # Colab opens notebooks from a repository, and the chapters are kept as scripts.
  notebooks:
    name: Replace the branch that Colab reads
    needs: deploy
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - run: git switch --orphan notebooks
      - uses: actions/download-artifact@v8
        with:
          name: notebooks
      - run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git add --all
          git commit --quiet --message "Publish the notebooks of $GITHUB_SHA"
          git push --force origin notebooks
