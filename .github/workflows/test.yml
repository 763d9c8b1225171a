name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  # On Windows the tests that need a POSIX shell are skipped, each with that reason. The rest run.
  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.x
      - if: runner.os == 'macOS'
        run: brew install tmux fish jq nginx
      - if: runner.os == 'Windows'
        run: deno task test tests/windows
      - run: deno task test --all
