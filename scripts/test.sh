#!/usr/bin/env bash
# Runs all tests, after installing the real peers and tools that they use. Arguments go to `go test`.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PATH:/usr/sbin:/sbin"

missing=()
need() { command -v "$2" >/dev/null || missing+=("$1"); }
need frr /usr/lib/frr/ospfd
need bird2 bird
need tshark tshark
need iproute2 ip
need chromium chromium
need curl curl
need nftables nft
need procps sysctl
need util-linux setpriv
need python3 python3
need openssh-client ssh

if ((${#missing[@]})); then
	sudo=()
	((EUID == 0)) || sudo=(sudo)
	if command -v apt-get >/dev/null; then
		echo "Installing ${missing[*]}" >&2
		"${sudo[@]}" apt-get update -q
		"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "${missing[@]}"
	else
		echo "Install ${missing[*]} to run the tests that need them; without CI=true they are skipped." >&2
	fi
fi

go test -timeout 12m "$@" ./...

# Debian 13's FRR and BIRD are unpacked beside the installed ones. Arguments may have chosen other tests than theirs.
if (($# > 0)); then
	echo "To test with FRR 10 and BIRD 3 too, run scripts/test-peers.sh." >&2
elif scripts/peers.sh >/dev/null || [[ ${CI:-} == true ]]; then
	scripts/test-peers.sh
fi
