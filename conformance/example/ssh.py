#!/usr/bin/env python3
"""A target for a cabled router that is configured over SSH. Here it is BIRD on Linux, with forwarding on.

    ROUTER=root@router PORTS=lan1,lan2 gospf conform --target ./ssh.py --interfaces enp3s0,enp4s0

ROUTER holds the arguments for ssh. PORTS names the router's ends of the cables, which lose their addresses.
"""
import os
import shlex
import sys

sys.dont_write_bytecode = True
import remote

if not {"ROUTER", "PORTS"} <= os.environ.keys():
    sys.exit(__doc__)
ports = {f"eth{n}": name for n, name in enumerate(os.environ["PORTS"].split(","), 1)}
remote.Router(["ssh", "-o", "BatchMode=yes", "-o", "ConnectTimeout=10", *shlex.split(os.environ["ROUTER"]), "sh"], ports).main()
