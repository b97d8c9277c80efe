# g1 ~ g2 - frr: a link in MANET mode between two gospf routers, and plain OSPF from there to FRR.
# eth0 is containerlab's management network, so OSPF stays off it.
name: gospf-frr
topology:
  defaults:
    kind: linux
    sysctls:
      net.ipv4.ip_forward: "1"
      net.ipv6.conf.all.forwarding: "1"
  nodes:
    g1:
      image: gospf:latest
      binds: ["g1.toml:/etc/gospf/gospfd.toml:ro"]
      exec:
        - ip address add 10.200.0.1/32 dev lo
        - ip address add fd00:200::1/128 dev lo
        - ip address add 10.200.0.1/32 dev eth1
    g2:
      image: gospf:latest
      binds: ["g2.toml:/etc/gospf/gospfd.toml:ro"]
      exec:
        - ip address add 10.200.0.2/32 dev lo
        - ip address add fd00:200::2/128 dev lo
        - ip address add 10.200.0.2/32 dev eth1
        - ip address add 10.0.23.2/24 dev eth2
    frr:
      image: quay.io/frrouting/frr:10.3.1
      binds: ["frr.conf:/etc/frr/frr.conf", "daemons:/etc/frr/daemons"]
      exec:
        - ip address add 10.200.0.3/32 dev lo
        - ip address add fd00:200::3/128 dev lo
        - ip address add 10.0.23.3/24 dev eth1
  links:
    - endpoints: ["g1:eth1", "g2:eth1"]
    - endpoints: ["g2:eth2", "frr:eth1"]
