#!/bin/sh
# Installs the duty binary on Linux or macOS, after checking its SHA-256 sum.
#
#   sh install.sh RELEASE_URL [FOLDER]
#
# RELEASE_URL holds the archives and SHA256SUMS. The copy of this script in a release knows its own.
# FOLDER is ~/.local/bin by default.
set -eu

release=${1:-}
folder=${2:-$HOME/.local/bin}

fail() {
  echo "install.sh: $1" >&2
  exit 1
}

[ -n "$release" ] || fail "give the URL of a release"
case $(uname -m) in
  x86_64 | amd64) cpu=x86_64 ;;
  aarch64 | arm64) cpu=aarch64 ;;
  *) fail "there is no binary for $(uname -m)" ;;
esac
case $(uname -s) in
  Linux) archive=duty-$cpu-unknown-linux-gnu.tar.gz ;;
  Darwin) archive=duty-$cpu-apple-darwin.tar.gz ;;
  *) fail "there is no installer for $(uname -s). On Windows, unpack the zip file" ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
for name in SHA256SUMS "$archive"; do
  curl -fsSL -o "$work/$name" "${release%/}/$name" || fail "cannot download ${release%/}/$name"
done

if command -v sha256sum >/dev/null; then sum=$(sha256sum <"$work/$archive"); else sum=$(shasum -a 256 <"$work/$archive"); fi
grep -qxF "${sum%% *}  $archive" "$work/SHA256SUMS" || fail "$archive does not match its checksum. Nothing was installed"

tar -xzf "$work/$archive" -C "$work" duty
mkdir -p "$folder"
# In two steps, so that a duty that is running, or a full disk, never meets half a file.
cp "$work/duty" "$folder/.duty.new"
mv -f "$folder/.duty.new" "$folder/duty"
echo "Installed $folder/duty"
case :$PATH: in
  *:"$folder":*) ;;
  *) echo "Add $folder to your PATH." ;;
esac
