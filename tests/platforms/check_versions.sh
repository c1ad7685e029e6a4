#!/usr/bin/env bash
# A quick fit on the lowest versions that pyproject.toml allows, and on Python 3.13 with the newest.
# Nothing here skips: what cannot be installed is a failure.
set -euo pipefail
cd "$(dirname "$0")/../.."
python=$(command -v "${1:-python3}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$python" -m pip install --quiet --target "$work/tools" uv
uv=$work/tools/bin/uv
unset PYTHONDONTWRITEBYTECODE

# Debian 12 has no Python 3.13. This unpacks Debian 13's, with its C library, and installs nothing.
unpack_python() {
  local root=$work/debian apt=$work/apt mirror libraries
  mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
    awk -v ours="$(. /etc/os-release; echo "$VERSION_CODENAME")" \
      '$1 == ours && /debian\/?$/ && !found++ { print $2 }')
  [[ $mirror ]] || { echo "Put python3.13 on the PATH, or run this on Debian." >&2; exit 1; }
  mkdir -p "$apt"/{lists,archives,parts}
  touch "$apt/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" \
    > "$apt/trixie.list"
  cat > "$apt/conf" <<END
#clear APT::Update;
Dir::State "$apt"; Dir::State::status "$apt/status"; Dir::Cache "$apt";
Dir::Etc::SourceList "$apt/trixie.list"; Dir::Etc::SourceParts "$apt/parts";
APT::Sandbox::User "$(id -un)"; Acquire::Languages "none"; Acquire::Retries "3";
END
  apt-get -qq -c "$apt/conf" update --error-on=any
  apt-get -qq -c "$apt/conf" install --download-only --no-install-recommends \
    python3.13 libstdc++6 libgomp1
  find "$apt/archives" -name '*.deb' -print0 | xargs -0 -I{} dpkg-deb --extract {} "$root"
  "$uv" pip install --quiet --python "$python" --target "$work/patchelf" patchelf
  libraries=$(echo "$root"/usr/lib/*-linux-gnu)
  newest=$root/usr/bin/python3.13
  "$work/patchelf/bin/patchelf" --set-interpreter "$libraries"/ld-linux-*.so.? "$newest"
  "$work/patchelf/bin/patchelf" --force-rpath --set-rpath "$libraries" "$newest"
}

# quick_fit NAME PYTHON REQUIREMENTS
quick_fit() {
  "$uv" venv --quiet --python "$2" "$work/$1"
  "$uv" pip install --quiet --python "$work/$1" --only-binary :all: --requirements "$3"
  OPENBLAS_NUM_THREADS=1 "$work/$1/bin/python" -m tests.platforms.quick_fit bvar 2> "$work/log" ||
    { cat "$work/log"; echo "The quick fit failed on the $1 versions."; exit 1; }
}

"$python" tests/platforms/lower_bounds.py < pyproject.toml > "$work/lowest.txt"
quick_fit lowest "$python" "$work/lowest.txt"

if python3.13 -c '' 2> /dev/null; then newest=$(command -v python3.13); else unpack_python; fi
"$newest" -c 'import sys; assert sys.version_info[:2] == (3, 13)'
quick_fit newest "$newest" pyproject.toml
echo "The lowest allowed versions and Python 3.13 both fit."
