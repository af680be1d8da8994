#!/bin/sh
# fetch.sh FOLDER: unpacks Debian's sources of the libraries there, each under its own name.
# It asks the mirror that apt uses, with lists of its own, so it needs no root.
set -eu

mkdir -p "$1"
cd "$1"
apt=$PWD/apt
rm -rf "$apt"
mkdir -p "$apt/lists/partial" "$apt/cache" "$apt/none"

# The main suite alone: the security suite drops a version's sources when the next one comes.
release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
# shellcheck disable=SC2016  # apt expands this
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' "Codename: $release" | head -n 1)
if [ -z "$mirror" ]; then
    echo "apt knows no mirror of Debian's main suite; run apt-get update, on Debian" >&2
    exit 1
fi
echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" \
    >"$apt/sources.list"

apt_get() {
    apt-get -qq -o Dir::Etc::SourceList="$apt/sources.list" -o Dir::Etc::SourceParts="$apt/none" \
        -o Dir::State::Lists="$apt/lists" -o Dir::Cache="$apt/cache" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

whole="glib2.0 lapack libf2c2 libmatheval libcsv zlib"
cd "$apt"
apt_get update
# shellcheck disable=SC2086  # several words
apt_get source --download-only $whole suitesparse
cd ..
# shellcheck disable=SC2086
rm -rf $whole suitesparse
for package in $whole; do # apt has checked them against the signed index
    dpkg-source --no-check --no-copy --extract "$apt/$package"_*.dsc "$package" >/dev/null
done

# CHOLMOD is a small part of a very large archive.
mkdir suitesparse
tar -C suitesparse --strip-components=1 -xf "$apt"/suitesparse_*.orig.tar.* --wildcards \
    '*/CHOLMOD' '*/AMD' '*/COLAMD' '*/SuiteSparse_config'
tar -C suitesparse -xf "$apt"/suitesparse_*.debian.tar.* debian/copyright debian/changelog
rm -rf "$apt"
