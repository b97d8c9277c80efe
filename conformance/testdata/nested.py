#!/usr/bin/env python3
"""A target that knows only version, check and run, and moves its BIRD into a namespace of its own."""
import json
import os
import subprocess
import sys

sys.dont_write_bytecode = True
sys.path.append(os.path.join(os.path.dirname(os.path.realpath(__file__)), "../example"))
import bird

if sys.argv[1] == "version":
    print("1")
elif sys.argv[1] == "run":
    setup = json.load(sys.stdin)
    with open("/run/bird.conf", "w") as file:
        file.write(bird.config(setup))
    on = int(os.path.basename(sys.argv[0]) != "no-forwarding")
    lines = [f"sysctl -qw net.ipv4.ip_forward={on} net.ipv6.conf.all.forwarding={on} net.ipv6.conf.default.accept_dad=0"
             " net.ipv6.conf.default.addr_gen_mode=1"]
    for i in setup["interfaces"]:
        lines += [f'nsenter --net=/proc/$PPID/ns/net ip link set {i["name"]} netns $$', f'ip link set {i["name"]} up',
                  f'ip address add {i["address"]} dev {i["name"]}']
        if "link-local" in i:
            lines.append(f'ip address add {i["link-local"]}/64 dev {i["name"]}')
    sys.exit(subprocess.call(["unshare", "--net", "sh", "-ec", "\n".join(lines + ["exec bird -f -c /run/bird.conf -s /run/bird.ctl"])]))
elif sys.argv[1] != "check":
    sys.exit("an old program was given a new verb")
