# shellcheck shell=bash
# Shared by the other scripts: the project root, and installing what is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
manifest=$root/Cargo.toml
target_dir=${CARGO_TARGET_DIR:-$root/target}
export root manifest target_dir

say() { printf '%s\n' "$*" >&2; }

# install_packages NAME...: installs the Debian packages that are not there yet.
install_packages() {
  local package missing=() sudo=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    say "This system has no apt. Install its equivalent of these Debian packages, then run this again:"
    say "  ${missing[*]}"
    say "If llvm-config-N is not on PATH, point LLVM_SYS_<N>1_PREFIX (as in LLVM_SYS_221_PREFIX) at LLVM."
    exit 2
  fi
  say "Installing with apt: ${missing[*]}"
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq </dev/null >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >&2
}

# need_commands COMMAND[:PACKAGE]...: installs the package of each command that is not on PATH.
need_commands() {
  local entry packages=()
  for entry in "$@"; do
    command -v "${entry%%:*}" >/dev/null || packages+=("${entry##*:}")
  done
  install_packages "${packages[@]}"
}

# need_llvm MAJOR: what it takes to link that LLVM statically.
need_llvm() {
  local prefix=LLVM_SYS_${1}1_PREFIX
  [[ -z ${!prefix:-} ]] || return 0
  if ! command -v apt-get >/dev/null; then
    command -v "llvm-config-$1" >/dev/null && return 0
    [[ $(llvm-config --version 2>/dev/null) != "$1".* ]] || return 0
  fi
  install_packages g++ "llvm-$1-dev" "libpolly-$1-dev" libzstd-dev zlib1g-dev libxml2-dev libffi-dev libz3-dev
}

build_release() {
  [[ -x $target_dir/release/irlive ]] || say "Building irlive; the first time takes a few minutes."
  cargo build --quiet --release --locked --manifest-path "$manifest"
}
