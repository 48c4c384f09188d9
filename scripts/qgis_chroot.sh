#!/bin/sh
# Run a command from the checkout, in a Debian chroot that has another version of QGIS. Needs root.
#
#   scripts/qgis_chroot.sh SUITE COMMAND...
#
# The first call builds the chroot under $CSC_CHROOTS; delete that folder to start afresh.
# It holds only what QGIS for Windows and macOS ship, so neither rtree nor numba.
set -eu

suite=$1
shift
root=${CSC_CHROOTS:-/var/tmp/csc-chroots}/$suite
checkout=$(cd "$(dirname "$0")/.." && pwd)
packages="qgis python3-qgis qgis-providers python3-geopandas python3-pyogrio python3-networkx
    python3-scipy python3-pip python3-venv python3-pytest fonts-dejavu-core xvfb xauth"

# The mounts live in a namespace of their own, so they vanish however the command ends.
inside() {
    unshare --mount sh -ec '
        root=$1 checkout=$2
        shift 2
        mkdir -p "$root/checkout"
        mount -t proc proc "$root/proc"
        mount --rbind /dev "$root/dev"
        mount --bind -o ro "$checkout" "$root/checkout"
        exec chroot "$root" env --ignore-environment --chdir=/checkout HOME=/root LANG=C.UTF-8 \
            PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"
    ' sh "$root" "$checkout" "$@"
}

if [ "$(cat "$root/.ready" 2>/dev/null)" != "$packages" ]; then
    mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
    command -v debootstrap >/dev/null || apt-get install -y debootstrap
    mkdir -p "$root"
    [ -x "$root/usr/bin/apt-get" ] || debootstrap --variant=minbase "$suite" "$root" $mirror
    inside apt-get update
    inside apt-get install -y --no-install-recommends -o Dpkg::Options::=--force-unsafe-io $packages
    echo "$packages" >"$root/.ready"
fi

inside "$@"
