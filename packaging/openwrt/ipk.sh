#!/bin/sh
# Packs a gospfd for opkg: ipk.sh GOSPFD VERSION ARCHITECTURE FOLDER
# ARCHITECTURE is OpenWrt's name, as "opkg print-architecture" gives it.
set -eu
umask 022
[ $# = 4 ] || {
	echo "usage: $0 GOSPFD VERSION ARCHITECTURE FOLDER" >&2
	exit 2
}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/control" "$work/data"

pack() {
	tar --format=gnu --sort=name --owner=0 --group=0 --numeric-owner --mtime="@${SOURCE_DATE_EPOCH:-0}" -c "$@" | gzip -n
}

"$(dirname "$0")/install.sh" "$1" "$work/data"
cat >"$work/control/control" <<END
Package: gospfd
Version: $2
Architecture: $3
Section: net
Maintainer: The gospf project
Installed-Size: $(du -sb "$work/data" | cut -f1)
Description: OSPF router for networks that are part wire, part moving radio
END
echo /etc/config/gospfd >"$work/control/conffiles"
# OpenWrt's own functions enable, start and stop the service.
for script in postinst prerm; do
	cat >"$work/control/$script" <<END
#!/bin/sh
. "\${IPKG_INSTROOT}/lib/functions.sh"
default_$script "\$0" "\$@"
END
	chmod +x "$work/control/$script"
done

echo 2.0 >"$work/debian-binary"
pack -C "$work/data" . >"$work/data.tar.gz"
pack -C "$work/control" . >"$work/control.tar.gz"
pack -C "$work" ./debian-binary ./data.tar.gz ./control.tar.gz >"$4/gospfd_$2_$3.ipk"
