# shellcheck shell=dash
# OpenWrt's init script and the small build, under BusyBox's shell. Only /var and /run may be written to.
# This is not OpenWrt: uci, netifd and procd have the stand-ins below.
node 1 2
wire n1 eth0 n2 eth0
up n1 eth0 10.255.0.1/32
up n2 eth0 10.255.0.2/32
daemon n2 --manet eth0

cp -a /usr/bin /run/bin
mount --bind /run/bin /usr/bin
for folder in /etc /usr/sbin /usr/lib/gospf /lib/upgrade /lib/functions /var; do
	mkdir -p $folder
	mount -t tmpfs tmpfs $folder
done
/src/openwrt/install.sh /usr/bin/gospfd-small /
cat >/lib/functions/network.sh <<'END'
network_flush_cache() { :; }
network_get_device() { [ -e "/run/network.$2" ] && read -r "$1" <"/run/network.$2"; }
END
cat >/etc/rc.common <<'END'
uci() { cat /etc/config/gospfd; }
procd_open_instance() { :; }
procd_set_param() { [ "$1" != command ] || { shift && command=$*; }; }
procd_close_instance() { [ -e /run/n1.pid ] || { $command >>/run/n1.log 2>&1 & echo $! >/run/n1.pid; }; }
procd_add_reload_trigger() { echo "file $1"; }
procd_add_interface_trigger() { echo "network $2"; }
start() { start_service; }
reload() { reload_service; }
. "$1"
"$2"
END
echo lo >/run/network.loopback
sed -i "/ignore '1'/d" /etc/config/gospfd
touch /run/before

service() { on n1 /etc/init.d/gospfd "$1"; }
prints 'network mesh' service service_triggers
service start
eventually gospf show status

# The logical network comes up later.
echo eth0 >/run/network.mesh
service reload
eventually pings 1 2
prints '10.255.0.2 .*eth0' gospf show neighbors
[ -z "$(find /etc /usr /lib /root -newer /run/before 2>/dev/null)" ]

# A bad change is refused by name, and routing goes on.
sed -i "s/^config general/&\n\toption metrics_listen '9589'/" /etc/config/gospfd
not service reload 2>/run/refusal
grep 'metrics.listen is not in this small build' /run/refusal
pings 1 2
