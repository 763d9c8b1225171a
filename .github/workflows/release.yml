name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  # deno.json maps @std/* onto a repack on npm. This shows that duty works with the originals too.
  std:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.x
      - name: Take @std/* from JSR
        run: |
          jq '.imports |= with_entries(
            if .key | startswith("@std/") then .value = (.key | sub("^(?<name>@std/[^/]+)"; "jsr:\(.name)@1")) else . end
          )' deno.json > mapped.json
          mv mapped.json deno.json
          deno check src/runtime/packages.ts
      - run: deno task test --source

  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.x
      - name: Check that the tag is the version
        run: test "$(deno run -A cli.ts --version)" = "duty ${GITHUB_REF_NAME#v}"
      - run: deno task duty compile
      - run: deno task duty pack from=dist/package
      - name: Tell the installer its release
        run: |
          url=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/download/$GITHUB_REF_NAME
          sed "s|^release=.*|release=\${1:-$url}|" scripts/install.sh > dist/install.sh
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: |
            dist/duty-*
            dist/*.tgz
            dist/SHA256SUMS
            dist/install.sh

  smoke:
    needs: build
    strategy:
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: release
          path: dist
      - if: runner.os != 'Windows'
        run: sh dist/install.sh "file://$PWD/dist" "$PWD/dist/bin"
      - if: runner.os == 'Windows'
        run: 7z x -odist/bin dist/duty-x86_64-pc-windows-msvc.zip
      - name: Run a typed dutyfile, without Deno
        run: dist/bin/duty -r tests/smoke smoke count=2 | grep -x 'passed 2'
      - name: Run it through the npm package
        run: |
          npm install -g --prefix dist/global --ignore-scripts ./dist/*.tgz
          PATH=$PWD/dist/global/bin:$PWD/dist/global:$PATH
          duty -r tests/smoke smoke count=2 | grep -x 'passed 2'

  # The last three jobs do not depend on each other, so the binaries are released whatever a registry answers.
  binaries:
    needs: [test, std, smoke]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
          path: assets
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes assets/*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}

  jsr:
    needs: [test, std, smoke]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.x
      - name: Publish, unless the name is still the placeholder
        run: |
          if [ "$(jq -r .name deno.json)" = "@x/duty" ]; then
            echo "::warning file=deno.json::Not published to JSR, which has no scope @x. Put your own in name"
          else
            deno task duty build
            cd dist/package
            deno publish
          fi

  npm:
    needs: [test, std, smoke]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: release
          path: dist
      - name: Publish, unless the name is still the placeholder
        run: |
          if [ "$(jq -r .name deno.json)" = "@x/duty" ]; then
            echo "::warning file=deno.json::Not published to npm. Put your own scope in name"
          else
            npm config set "$(npm config get registry | sed 's/^https://'):_authToken=$NPM_TOKEN"
            npm publish --access public ./dist/*.tgz
          fi
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
