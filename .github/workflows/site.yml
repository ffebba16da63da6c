name: Test, and publish the site

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the tests run the notebooks of the last release
      - uses: actions/setup-python@v6
        with:
          python-version: | # the last is `python3`; .ci/run uses both
            3.14
            3.11
      - run: .ci/run
      - run: make site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/site

  systems:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --only-binary ":all:" -c constraints.txt .
      - run: pooltest reproduce 01 02 03 --quick --out build/quick
      - run: pooltest next data/example_roster.csv --budget 8 --max-pool 10 --pools 4

  publish:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
