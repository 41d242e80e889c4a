# Builds the book and pushes it to the gh-pages branch. The site lives on a branch because Colab
# opens the generated notebooks from there. In the repository's settings, serve Pages from it.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: write

concurrency:
  group: pages
  cancel-in-progress: true

jobs:
  publish:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make test book
      - name: Push the site
        run: |
          touch _build/html/.nojekyll
          git config user.name "$GITHUB_ACTOR"
          git config user.email "$(git log -1 --format=%ae)"
          git checkout --orphan gh-pages
          git --work-tree=_build/html add --all --force
          git commit --quiet --message "Publish $GITHUB_SHA"
          git push --force origin gh-pages
