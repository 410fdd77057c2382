name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    env:
      CXX: g++-12
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      # Warnings and formatting change between versions, so these are the versions of Debian 12.
      - name: Install the compiler and the linters
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends g++-12 clang-format-14 clang-tidy-14
          echo /usr/lib/llvm-14/bin >> "$GITHUB_PATH"

      - name: Build, test and lint
        run: bash .ci/run

      - name: Keep the manual
        uses: actions/upload-artifact@v4
        with:
          name: manual
          path: build/docs
