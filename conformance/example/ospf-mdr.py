#!/usr/bin/env python3
"""A target for NRL's OSPF-MDR, a fork of Quagga that speaks OSPFv3. NRL_SBIN names the folder of its daemons."""
import json
import os
import subprocess
import sys
import time

SBIN = os.environ.get("NRL_SBIN", "/usr/local/sbin")
RFCS = {2328, 4222, 5243, 5340, 5614, 5838}
NETWORKS = {"broadcast": "network broadcast", "point-to-point": "network point-to-point", "passive": "passive",
            "manet-mdr": "network manet-designated-router"}


def lacks(setup):
    missing = ["OSPFv2"] if setup["version"] == 2 else []
    if setup["rfc"] not in RFCS:
        missing.append(f'RFC {setup["rfc"]}')
    missing += [key for key in ("areas", "redistribute", "stub-router", "rfc1583") if key in setup]
    missing += [i["network"] + " interfaces" for i in setup["interfaces"] if i["network"] not in NETWORKS]
    return missing + ["keys" for i in setup["interfaces"] if "keys" in i]


def config(setup):
    lines = ["log stdout informational"]
    for i in setup["interfaces"]:
        lines += [f'interface {i["name"]}', " ipv6 ospf6 " + NETWORKS[i["network"]]]
        lines += [f" ipv6 ospf6 {key} {i[key]}"
                  for key in ("cost", "priority", "hello-interval", "dead-interval", "retransmit-interval", "transmit-delay")]
    lines += ["router ospf6", f' instance-id {setup["instance-id"]}', f' router-id {setup["router-id"]}']
    lines += [f' interface {i["name"]} area {i["area"]}' for i in setup["interfaces"]]
    return "\n".join(lines) + "\n"


def daemon(name, text):
    path = f"/run/quagga/{name}.conf"  # /run is the namespace's own
    with open(path, "w") as file:
        file.write(text)
    return [f"{SBIN}/{name}", "-P", "0", "-f", path]


if sys.argv[1] == "version":
    print(subprocess.check_output([f"{SBIN}/ospf6d", "--version"], text=True).split()[2])
elif sys.argv[1] == "check":
    missing = lacks(json.load(sys.stdin))
    if missing:
        print("this script cannot configure", missing[0])
        sys.exit(3)
    print("supports: mdr")
elif sys.argv[1] == "run":
    os.makedirs("/run/quagga", exist_ok=True)
    os.chmod("/run/quagga", 0o777)
    zebra = subprocess.Popen(daemon("zebra", ""))
    while not os.path.exists("/run/quagga/zserv.api"):
        if zebra.poll() is not None:
            sys.exit("zebra did not start")
        time.sleep(0.05)
    command = daemon("ospf6d", config(json.load(sys.stdin)))
    os.execv(command[0], command)
