name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  nox:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11"]
        session: [tests, lint, oldest, sanitize, installed]
        include:
          - {python: "3.13", session: tests}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python noxfile.py -s "$SESSION"
        env:
          SESSION: ${{ matrix.session }}
