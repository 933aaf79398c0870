name: Weekly report

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions: {}

concurrency: weekly

jobs:
  measure:
    runs-on: ubuntu-latest
    permissions:
      contents: write # to push the benchmark-history branch
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: true
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python noxfile.py -s peers
      - run: python noxfile.py -s weekly -- --remote origin
        if: ${{ !cancelled() }}
        env:
          GIT_AUTHOR_NAME: github-actions[bot]
          GIT_AUTHOR_EMAIL: github-actions[bot]@users.noreply.github.com
          GIT_COMMITTER_NAME: github-actions[bot]
          GIT_COMMITTER_EMAIL: github-actions[bot]@users.noreply.github.com
      # A run that found something wrong is published too.
      - uses: actions/upload-pages-artifact@v4
        if: ${{ !cancelled() }}
        with:
          path: site

  publish:
    needs: measure
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v4
