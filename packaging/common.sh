# shellcheck shell=bash
# Sourced by the packaging and kernel test scripts, from the top of the checkout.

target_dir=$(realpath -m "${CARGO_TARGET_DIR:-target}")
# shellcheck disable=SC2034 # used by the scripts that source this one
mapfile -t all_architectures < <({ echo arm64 && echo armhf && dpkg --print-architecture; } | sort -u)

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Installs Debian packages, and leaves standard output to the caller's result.
need() {
    tests/install-packages "$@" >&2
}

# Prints where the package for an architecture is built.
deb_path() {
    echo "$target_dir/debian/vfdd_$(crate_version)_$1.deb"
}

crate_version() {
    sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml
}
