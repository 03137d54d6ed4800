name: Book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

# A new push cancels a pull request's run. On main it waits, so no publication is cut short.
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python run.py book
        env:
          FISHCOUNT_REPOSITORY: ${{ github.repository }}
          FISHCOUNT_SITE: ${{ vars.FISHCOUNT_SITE }} # only for an address of your own
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v4
        with:
          name: handouts
          path: _build/html/_handouts/*.ipynb

  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11" }
          - { os: ubuntu-latest, python: "3.15" } # the newest for which every pin has a wheel
          - { os: windows-latest, python: "3.13" }
          - { os: macos-latest, python: "3.13" }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python run.py test

  released:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the releases are taken from the history
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python run.py setup
      - run: bash .ci/released

  # Colab opens a notebook only from a repository, so the handouts get a branch of their own.
  handouts:
    if: github.event_name == 'push'
    needs: [build, test, released]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - run: |
          if git fetch --depth=1 origin handouts; then
            git switch --create handouts FETCH_HEAD
          else
            git switch --orphan handouts
          fi
      - uses: actions/download-artifact@v4
        with:
          name: handouts
      - run: |
          git config user.name "github-actions[bot]"
          git config user.email "github-actions[bot]@users.noreply.github.com"
          git add -- '*.ipynb'
          git diff --cached --quiet || git commit --message "Handouts of $GITHUB_SHA"
          git push origin handouts

  publish:
    if: github.event_name == 'push'
    needs: handouts
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
