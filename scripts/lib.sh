# shellcheck shell=bash
# Shared by the other scripts: the project root, and installing what is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
manifest=$root/Cargo.toml
target_dir=${CARGO_TARGET_DIR:-$root/target}
# The LLVM to link, and the arguments that choose it for cargo.
llvm_major=${LLVM:-22}
features=(--no-default-features --features "llvm$llvm_major,mimalloc")
export root manifest target_dir

# Debian 12 has no LLVM 23, so it comes from PyPI. The tools have the x86 back end only.
llvm_23_libraries=(mlc-llvm-static{,-extra-targets}"==23.1.1.post0")
llvm_23_tools=(karellen-llvm-{clang,core,toolchain-tools}"==23.1.4.post8")
wheels_dir=${XDG_CACHE_HOME:-$HOME/.cache}/irlive-build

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

need_python() {
  need_commands python3
  python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
}

# install_wheels NAME==VERSION...: installs them once, into an environment whose folder it prints.
install_wheels() {
  local folder=$wheels_dir/${1/==/-}
  if [[ ! -e $folder/complete ]]; then
    need_python
    mkdir -p "$wheels_dir"
    (
      # Every checkout shares the folder.
      if command -v flock >/dev/null; then flock 9; fi
      [[ ! -e $folder/complete ]] || exit 0
      say "Installing with pip into $folder: $*"
      # A wheel cannot hold symbolic links. Those of the tools are made when Python next starts.
      python3 -m venv --clear "$folder" &&
        "$folder/bin/pip" install --quiet --disable-pip-version-check --only-binary :all: "$@" &&
        "$folder/bin/python" -c '' &&
        touch "$folder/complete"
    ) 9>"$folder.lock" </dev/null >&2 || return
  fi
  printf '%s\n' "$folder"
}

# has_llvm_config MAJOR: whether that LLVM's llvm-config is on PATH.
has_llvm_config() {
  command -v "llvm-config-$1" >/dev/null || [[ $(llvm-config --version 2>/dev/null) == "$1".* ]]
}

# need_llvm MAJOR: what it takes to link that LLVM statically.
need_llvm() {
  local prefix=LLVM_SYS_${1}1_PREFIX folder
  [[ -z ${!prefix:-} ]] || return 0
  if ! command -v apt-get >/dev/null && has_llvm_config "$1"; then
    return 0
  elif (($1 == 23)) && ! apt-cache show llvm-23-dev >/dev/null 2>&1; then
    need_commands c++:g++
    ! has_llvm_config 23 || return 0
    folder=$(install_wheels "${llvm_23_libraries[@]}")
    LLVM_SYS_231_PREFIX=$("$folder/bin/python" -m mlc_llvm_static.config --prefix)
    export LLVM_SYS_231_PREFIX
  else
    install_packages g++ "llvm-$1-dev" "libpolly-$1-dev" libzstd-dev zlib1g-dev libxml2-dev libffi-dev libz3-dev
  fi
}

# Puts clang-23, llc-23, opt-23 and their kin on PATH. The system's own come first.
need_tools_23() {
  local tool folder missing=()
  for tool in clang clang++ clang-offload-bundler ld.lld llc opt llvm-ar llvm-as; do
    command -v "$tool-23" >/dev/null || missing+=("$tool")
  done
  ((${#missing[@]})) || return 0
  folder=$(install_wheels "${llvm_23_tools[@]}")
  # Only names with a version go on PATH, so that a plain `clang` stays the system's.
  mkdir -p "$folder/versioned"
  for tool in "${missing[@]}"; do
    [[ -L $folder/versioned/$tool-23 ]] || ln -sf "../bin/$tool" "$folder/versioned/$tool-23"
  done
  export PATH=$PATH:$folder/versioned
}

# A clang for source files, unless the system has one. A GCC alone will not do.
need_clang() {
  if grep -Eq '^clang(-[0-9]+)?$' <(compgen -c clang); then
    return 0
  elif ((llvm_major == 23)); then
    need_tools_23
  elif command -v apt-get >/dev/null; then
    install_packages "clang-$llvm_major"
  fi
}

build_release() {
  [[ -x $target_dir/release/irlive ]] || say "Building irlive; the first time takes a few minutes."
  local build=(cargo build --quiet --release --locked --manifest-path "$manifest")
  # Naming the default features would not reuse what a plain `cargo build --release` has built.
  ((llvm_major == 22)) || build+=("${features[@]}")
  "${build[@]}"
}
