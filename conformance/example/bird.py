#!/usr/bin/env python3
"""A target for `gospf conform --target ./bird.py`, to copy for another router.

It drives BIRD, and to stay short it knows only plain interfaces in normal areas.
"""
import json
import os
import subprocess
import sys

os.environ["PATH"] += ":/usr/sbin:/usr/local/sbin"
NETWORKS = {"broadcast": "broadcast", "point-to-point": "ptp"}


def lacks(setup):
    """Return what the setup asks for that this script cannot configure."""
    missing = [key for key in ("areas", "stub-router", "rfc1583") if key in setup]
    for interface in setup["interfaces"]:
        if interface["network"] not in NETWORKS:
            missing.append(interface["network"] + " interfaces")
        if "keys" in interface:
            missing.append("keys")
    return missing


def export(setup):
    """Return the filter that makes external routes of the kernel's static ones."""
    if "redistribute" not in setup:
        return "none"
    r = setup["redistribute"]
    metric = "ospf_metric1" if r.get("type-1") else "ospf_metric2"
    return (f'filter {{ if source != RTS_INHERIT then reject; {metric} = {r["metric"]};'
            f' ospf_tag = {r.get("tag", 0)}; accept; }}')


def config(setup):
    areas = {}
    for i in setup["interfaces"]:
        areas.setdefault(i["area"], []).append(
            f'interface "{i["name"]}" {{ type {NETWORKS[i["network"]]}; cost {i["cost"]}; priority {i["priority"]};'
            f' hello {i["hello-interval"]}; dead {i["dead-interval"]}; wait {i["dead-interval"]};'
            f' retransmit {i["retransmit-interval"]}; transmit delay {i["transmit-delay"]}; }};')
    return "\n".join([
        f'log stderr all; router id {setup["router-id"]}; protocol device {{}}',
        f'protocol kernel {{ learn; scan time 2; merge paths; {setup["family"]} {{ export all; }}; }}',
        f'protocol ospf v{setup["version"]} {{ instance id {setup["instance-id"]}; merge external;',
        f'{setup["family"]} {{ export {export(setup)}; }};',
        *(f'area {area} {{ {" ".join(interfaces)} }};' for area, interfaces in areas.items()),
        "}"])


if __name__ == "__main__":
    if sys.argv[1] == "version":
        print(subprocess.check_output(["bird", "--version"], stderr=subprocess.STDOUT, text=True).split()[-1])
    elif sys.argv[1] == "check":
        missing = lacks(json.load(sys.stdin))
        if missing:
            print("this script cannot configure", missing[0])
            sys.exit(3)
    elif sys.argv[1] == "run":
        with open("/run/bird.conf", "w") as file:  # /run is the namespace's own
            file.write(config(json.load(sys.stdin)))
        os.execvp("bird", ["bird", "-f", "-c", "/run/bird.conf", "-s", "/run/bird.ctl"])
