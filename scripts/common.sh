# shellcheck shell=bash
# Sourced by the other shell scripts.

set -euo pipefail

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")

# Open MPI otherwise refuses to run as root, as in a container, or with more ranks than cores.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1

# Prints the comment at the top of the running script.
usage() {
  sed -n '2,/^$/s/^# \?//p' "$0"
}

fail() {
  echo "$(basename "$0"): $*" >&2
  exit 2
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    fail "there is no sudo. As root, run: $*"
  fi
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"
}

is_installed() {
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# The hardware threads that we may use. nproc does not know of a container's quota.
usable_threads() {
  local threads quota period
  threads=$(env -u OMP_NUM_THREADS nproc)
  if read -r quota period 2>/dev/null </sys/fs/cgroup/cpu.max && [[ $quota != max ]]; then
    quota=$(((quota + period - 1) / period))
    threads=$((quota < threads ? quota : threads))
  fi
  echo "$threads"
}

# configure FOLDER [CMAKE OPTION...] leaves a configured folder, and so its user's choices, as it is.
configure() {
  local folder=$1
  shift
  if [[ -f $folder/build.ninja || -f $folder/Makefile ]]; then
    return
  fi
  if command -v ninja >/dev/null; then
    export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}
  fi
  cmake -S "$root" -B "$folder" --log-level=WARNING "$@"
}

# build FOLDER [--target NAME]
build() {
  cmake --build "$@" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(usable_threads)}"
}
