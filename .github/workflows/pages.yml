# Builds the book with its slides, and deploys it.
# In the repository's settings, set Pages' source to GitHub Actions.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: make test book
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - name: Push the notebooks to the branch that Colab opens them from
        run: |
          git config user.name "$GITHUB_ACTOR"
          git config user.email "$(git log -1 --format=%ae)"
          git checkout --orphan gh-pages
          git read-tree --empty
          git --work-tree=_build/html add --force notebooks
          git commit --quiet --message "Notebooks of $GITHUB_SHA"
          git push --force origin gh-pages

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
