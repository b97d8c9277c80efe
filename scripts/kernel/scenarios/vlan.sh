# shellcheck shell=dash
# Two VLANs on one wire. They share its hardware address, and so their link-local addresses too.
modprobe 8021q
node 1 2
wire n1 eth0 n2 eth0
for n in 1 2; do
	for id in 10 20; do
		ip -n n$n link add link eth0 name eth0.$id type vlan id $id
		up n$n eth0.$id 10.$id.0.$n/24
	done
	ospf n$n 'name = "eth0.10", cost = 10' 'name = "eth0.20", cost = 20'
done
eventually routes 1 2 'dev eth0.10'
eventually pings 1 2
healthy n1 n2

ip -n n2 link delete eth0.10
eventually routes 1 2 'dev eth0.20'
eventually pings 1 2

# The VLANs follow the carrier of the device below them.
ip -n n2 link set eth0 down
PATIENCE=2 eventually unrouted 1 2
ip -n n2 link set eth0 up
eventually pings 1 2
