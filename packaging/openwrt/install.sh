#!/bin/sh
# Lays out the OpenWrt package's files: install.sh GOSPFD FOLDER
set -eu
files=$(dirname "$0")/files root=$2

# put MODE FILE PATH
put() {
	mkdir -p "$root${3%/*}"
	cp "$2" "$root$3"
	chmod "$1" "$root$3"
}
put 755 "$1" /usr/sbin/gospfd
put 755 "$files/gospfd.init" /etc/init.d/gospfd
put 600 "$files/gospfd.config" /etc/config/gospfd
put 644 "$files/uci.sh" /usr/lib/gospf/uci.sh
mkdir -p "$root/etc/gospf" "$root/usr/bin" "$root/lib/upgrade/keep.d"
chmod 700 "$root/etc/gospf"
ln -sf ../sbin/gospfd "$root/usr/bin/gospf"
echo /etc/gospf/ >"$root/lib/upgrade/keep.d/gospfd-keys"
