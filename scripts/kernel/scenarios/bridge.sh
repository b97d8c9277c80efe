# shellcheck shell=dash
# n1 routes on a bridge that snoops on multicast. Its pattern also fits the bridge's ports, which keep their
# link-local addresses although they receive nothing.
modprobe bridge
node 1 2 3
ip -n n1 link add lan type bridge mcast_snooping 1 mcast_querier 1
up n1 lan 10.1.0.1/24
for n in 2 3; do
	wire n1 lan$n n$n eth0
	ip -n n1 link set lan$n master lan
	up n$n eth0 10.1.0.$n/24
	ospf n$n 'name = "eth0"'
done
ospf n1 'name = "lan*"'
eventually pings 1 2
eventually pings 2 3
routes 1 2 'dev lan '
healthy n1 n2 n3

# The bridge takes another hardware address, as it does when its ports change.
ip -n n1 link set lan address 02:00:00:00:00:01
ip -n n1 link delete lan2
eventually unrouted 3 2
eventually pings 1 3
