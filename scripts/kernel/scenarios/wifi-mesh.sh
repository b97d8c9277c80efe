# shellcheck shell=dash
# Three 802.11s radios in a row. With the mesh's own forwarding off, OSPF does the routing.
node 1 2 3
radios 1 2 3
for n in 1 2 3; do
	on n$n iw dev wlan0 set type mp
	up n$n wlan0 10.255.0.$n/32
	on n$n iw dev wlan0 mesh join gospf freq 2412 HT20 mesh_fwding=0
	daemon n$n --manet wlan0
done
eventually pings 1 3
routes 1 3 'via .* dev wlan0'
healthy n1 n2 n3

# A radio that leaves the mesh loses its carrier.
on n3 iw dev wlan0 mesh leave
eventually unrouted 1 3
on n3 iw dev wlan0 mesh join gospf freq 2412 HT20 mesh_fwding=0
eventually pings 1 3

stop n1
unrouted 1 3
