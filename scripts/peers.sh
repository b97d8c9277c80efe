#!/usr/bin/env bash
# Unpacks Debian 13's FRR 10 and BIRD 3, with the libraries that they need, into a folder of their own, and prints its name.
# Nothing is installed, and apt's own lists stay as they are, so this needs no root. GOSPF_PEERS=debian13 has tests and
# labs run these peers (docs/interop.md). To get later updates of them, remove the folder.
# An argument names another of Debian's suites, such as sid, and is then the value for GOSPF_PEERS too.
set -euo pipefail

name=${1:-debian13}
suite=${name/debian13/trixie}
packages=(frr bird3)
tree=${XDG_CACHE_HOME:-$HOME/.cache}/gospf/peers/$name

fail() { echo "$0: $*" >&2 && exit 1; }

if [[ -d $tree ]]; then
	echo "$tree"
	exit
fi

command -v apt-get >/dev/null || fail "apt-get is needed to fetch Debian's packages"
# shellcheck disable=SC2016 # apt expands it
archive() { apt-get indextargets --format '$(REPO_URI)' "$@" 'Created-By: Packages' | sort -u | sed -n 1p; }
uri=$(archive 'Origin: Debian' 'Label: Debian')
if [[ -z $uri ]]; then # without lists, apt knows a source only by the name of its suite
	uri=$(archive --no-release-info "Release: $(. /etc/os-release && echo "${VERSION_CODENAME:-}")")
fi
[[ -n $uri ]] || fail "none of apt's sources is Debian's archive"

mkdir -p "$(dirname "$tree")"
work=$(mktemp -d "$tree.XXXXXX")
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/{lists/partial,cache/archives/partial,none,tree}
touch "$work/status" # nothing counts as installed, so every dependency is fetched
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $uri $suite main" >"$work/sources.list"
apt=(apt-get -qq -o Acquire::Languages=none -o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false
	-o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true
	-o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts="$work/none"
	-o Dir::State::Lists="$work/lists" -o Dir::State::Status="$work/status"
	-o Dir::State::Extended_States="$work/states" -o Dir::Cache="$work/cache")
# The machine's hooks act on its own cache and lists.
printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$work/apt.conf"
apt+=(-c "$work/apt.conf")

echo "Fetching ${packages[*]} of Debian's $suite" >&2
"${apt[@]}" update --error-on=any >&2
"${apt[@]}" install --download-only --no-install-recommends "${packages[@]}" >&2
for package in "$work"/cache/archives/*.deb; do
	dpkg-deb -x "$package" "$work/tree"
done
mv -T "$work/tree" "$tree" || [[ -d $tree ]] # another run may have been first
echo "$tree"
