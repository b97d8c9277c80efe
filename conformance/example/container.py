#!/usr/bin/env python3
"""A target for a router in a container. Here it is BIRD, in an image that also has sh and ip.

    sudo IMAGE=my-bird gospf conform --target ./container.py --parallel 8

ENGINE is docker unless it is set, for example to podman.
"""
import os
import subprocess
import sys

sys.dont_write_bytecode = True
import remote

if "IMAGE" not in os.environ:
    sys.exit(__doc__)
ENGINE, IMAGE = os.environ.get("ENGINE", "docker"), os.environ["IMAGE"]
NAME = os.path.basename(os.environ.get("CONFORM_DIR", ""))  # one for each router


def run(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(done.stdout or 1)
    return done.stdout.strip()


class Container(remote.Router):
    def version(self):
        return run(ENGINE, "run", "--rm", "--network=none", IMAGE, "sh", "-c", remote.PATH + "bird --version 2>&1").split()[-1]

    def start(self, setup):
        run(ENGINE, "run", "--detach", "--name=" + NAME, "--network=none", "--cap-add=NET_ADMIN", "--cap-add=NET_RAW",
            "--sysctl=net.ipv4.ip_forward=1", "--sysctl=net.ipv6.conf.all.forwarding=1", IMAGE, "sleep", "infinity")
        pid = run(ENGINE, "inspect", "--format={{.State.Pid}}", NAME)
        for i in setup["interfaces"]:  # They lose their addresses as they move.
            run("nsenter", "--net=" + os.environ["CONFORM_NETNS"], "ip", "link", "set", i["name"], "netns", pid)
        self.configure(setup)

    def stop(self, setup):
        run(ENGINE, "kill", NAME)
        run(ENGINE, "rm", "--force", NAME)


Container([ENGINE, "exec", "--interactive", NAME, "sh"]).main()
