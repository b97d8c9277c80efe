# shellcheck shell=dash
# Wi-Fi drivers' readings set link costs. n2 sends to n1 at 6 Mbit/s, and to n3 as fast as it can.
node 1 2 3
radios 1 2 3
for n in 1 2 3; do
	on n$n iw dev wlan0 set type mp
	up n$n wlan0 10.255.0.$n/32
done
on n1 iw dev wlan0 mesh join gospf freq 2412 NOHT basic-rates 6 mesh_fwding=0
on n1 iw dev wlan0 set bitrates legacy-2.4 6
for n in 2 3; do on n$n iw dev wlan0 mesh join gospf freq 2412 HT20 basic-rates 6 mesh_fwding=0; done
on n2 iw dev wlan0 set bitrates legacy-2.4 6

# With so long a dead interval, only the driver can tell in time that a neighbor has gone.
for n in 1 2 3; do
	configured n$n <<-END
		[[instance]]
		version = 2
		interface = [{ name = "lo" }, { name = "wlan0", network = "manet", hello-interval = 2, dead-interval = 120 }]
		[[instance]]
		version = 3
		interface = [{ name = "lo" }, { name = "wlan0", network = "manet", profile = "mpr-ospf", dead-interval = 120 }]
	END
done
eventually pings 1 3

cost() { ask n2 show routes "$1" --json | sed -n 's/^ *"metric": \([0-9]*\).*/\1/p'; }
slow_link_costs_more() {
	on n1 ping -qc 100 -i 0.02 -I 10.255.0.1 10.255.0.3
	echo "costs: $(cost 10.255.0.1) $(cost 10.255.0.3) $(cost fd00:ff::1) $(cost fd00:ff::3)"
	[ "$(cost 10.255.0.1)" -gt $((2 * $(cost 10.255.0.3))) ] && [ "$(cost fd00:ff::1)" -gt $((2 * $(cost fd00:ff::3))) ]
}
eventually slow_link_costs_more
prints '"cost-from": ".*wifi' ask n2 show neighbors --json
healthy n2

on n3 iw dev wlan0 mesh leave
PATIENCE=4 eventually unrouted 2 3
pings 2 1
