#!/bin/sh
# Lays out the OpenWrt package's files: install.sh GOSPFD FOLDER
set -eu
files=$(dirname "$0")/files
install -D -m 755 "$1" "$2/usr/sbin/gospfd"
install -D -m 755 "$files/gospfd.init" "$2/etc/init.d/gospfd"
install -D -m 600 "$files/gospfd.config" "$2/etc/config/gospfd"
install -D -m 644 "$files/uci.sh" "$2/usr/lib/gospf/uci.sh"
install -d -m 700 "$2/etc/gospf"
install -d "$2/usr/bin" "$2/lib/upgrade/keep.d"
ln -sf ../sbin/gospfd "$2/usr/bin/gospf"
echo /etc/gospf/ >"$2/lib/upgrade/keep.d/gospfd-keys"
