#!/bin/sh
# meshnet-lab runs this in each node's namespace, with the host's name and the node's ID.
# Nodes share their files, so each daemon has a folder of its own.
set -eu
folder=${GOSPF_FOLDER:-/tmp/gospf}/$2
[ ! -e "$folder/pid" ] || exit 0
mkdir -p "$folder"

# meshnet-lab pings the radio's addresses. These are made from its MAC address.
# shellcheck disable=SC2046 # the six bytes
set -- $(ip -o link show uplink | sed 's|.*link/ether \([^ ]*\).*|\1|; s/:/ /g')
ip link set uplink up
ip address replace "10.$((0x$4)).$((0x$5)).$((0x$6))/32" dev uplink
ip address replace "fd67:6f73:7066::$1$2:$3$4:$5$6/128" dev uplink nodad
sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1

gospfd --manet uplink --socket "$folder/socket" --state-dir "$folder" </dev/null >"$folder/log" 2>&1 &
echo $! >"$folder/pid"
