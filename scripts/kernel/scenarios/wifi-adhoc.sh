# shellcheck shell=dash
# Three ad hoc (IBSS) radios in a row, all in one subnet. The daemons start before the radios have joined.
node 1 2 3
radios 1 2 3
for n in 1 2 3; do
	daemon n$n --manet wlan0
	on n$n iw dev wlan0 set type ibss
	up n$n wlan0 10.1.0.$n/24
	on n$n iw dev wlan0 ibss join gospf 2412 fixed-freq 02:00:00:00:aa:aa
done
eventually pings 1 3
routes 1 3 'via .* dev wlan0'
# The far radio is in our subnet, but out of range.
eventually on n1 ping -qc1 -W1 10.1.0.3
healthy n1 n2 n3

ip -n n2 link set wlan0 down
eventually unrouted 1 3
ip -n n2 link set wlan0 up
on n2 iw dev wlan0 ibss join gospf 2412 fixed-freq 02:00:00:00:aa:aa
eventually pings 1 3
