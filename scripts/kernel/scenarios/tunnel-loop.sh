# shellcheck shell=dash
# n2 announces the address that n1's tunnel leads to. Doctor must notice, and accept must mend it.
modprobe wireguard
modprobe ip_gre
modprobe ipip
node 1 2
umask 077
wire n1 eth0 n2 eth0
for n in 1 2; do
	wg genkey | tee /run/private$n | wg pubkey >/run/public$n
	up n$n eth0 192.168.0.$n/24
	up n$n lo 192.0.2.$n/32
	# WireGuard moves an endpoint to where packets come from.
	ip -n n$n route add default via 192.168.0.$((3 - n)) src 192.0.2.$n
done

wireguard() {
	ip -n "n$1" link add tunnel0 type wireguard
	on "n$1" wg set tunnel0 listen-port 5000 private-key "/run/private$1" \
		peer "$(cat "/run/public$2")" endpoint "192.0.2.$2:5000" allowed-ips 0.0.0.0/0
}
plain() { ip -n "n$1" link add tunnel0 type "$kind" local "192.0.2.$1" remote "192.0.2.$2" ttl 64; }

# router NODE SETTING
router() {
	configured "$1" <<-END
		[[instance]]
		version = 2
		$2
		interface = [{ name = "tunnel0", hello-interval = 1 }, { name = "lo" }]
	END
}
noticed() { ask n1 doctor | grep "fault tunnel0 (tunnel)"; }

for kind in wireguard gre ipip; do
	for n in 1 2; do
		if [ $kind = wireguard ]; then wireguard $n $((3 - n)); else plain $n $((3 - n)); fi
		up n$n tunnel0 10.9.0.$n/30
	done
	router n1 ''
	router n2 'accept = "deny 192.0.2.0/24"'
	eventually noticed
	stop n1
	router n1 'accept = "deny 192.0.2.0/24"'
	eventually prints tunnel0 ip -n n1 route show 10.255.0.2
	healthy n1
	for n in 1 2; do
		stop n$n
		ip -n n$n link del tunnel0
	done
done
