"""What container.py and ssh.py share: the verbs of a target, for BIRD on a Linux system that is reached by a shell.

For another router, change the commands in this file.
"""
import json
import subprocess
import sys

import bird

PATH = 'PATH="$PATH:/usr/sbin:/sbin"; set -e\n'
FILES = "/run/conform"


class Router:
    def __init__(self, shell, ports=None):
        """shell is a command that runs the script on its standard input. ports maps eth1 and so on to the router's names."""
        self.shell, self.ports = shell, ports or {}

    def sh(self, *lines):
        """Run a script and return its output. If it fails, so does the verb, with the script's words."""
        done = subprocess.run(self.shell, input=PATH + "\n".join(lines) + "\n", stdout=subprocess.PIPE, text=True)
        if done.returncode:
            sys.exit(done.stdout or 1)
        return done.stdout

    def port(self, name):
        return self.ports.get(name, name)

    def version(self):
        return self.sh("bird --version 2>&1").split()[-1]

    def start(self, setup):
        self.stop(setup)  # in case an earlier run was cut short
        self.configure(setup)

    def configure(self, setup):
        lines = [f"mkdir -p {FILES}"]
        for i in setup["interfaces"]:
            i["name"] = dev = self.port(i["name"])
            lines += [f"ip link set {dev} down", f"ip link set {dev} addrgenmode none",
                      f'ip link set {dev} mtu {i["mtu"]} up', f'ip address add {i["address"]} dev {dev} nodad 2>&1']
            if "link-local" in i:
                lines.append(f'ip address add {i["link-local"]}/64 dev {dev} nodad')
        config = bird.config(setup).replace("log stderr", f'log "{FILES}/log"')
        self.sh(*lines, f"cat > {FILES}/bird.conf <<'END'\n{config}\nEND",
                f"bird -c {FILES}/bird.conf -s {FILES}/bird.ctl -P {FILES}/pid </dev/null")

    def stop(self, setup):
        """End BIRD as a crash would. Its routes go with the links, and the static ones are listed in a file."""
        devs = [self.port(i["name"]) for i in setup["interfaces"]]
        self.sh("set +e", f"[ -f {FILES}/pid ] && kill -9 $(cat {FILES}/pid)", f"[ -f {FILES}/undo ] && sh {FILES}/undo",
                *(f"ip link set {dev} down; ip address flush dev {dev}" for dev in devs), f"rm -rf {FILES}")

    def routes(self, setup):
        family, everywhere, bits = ("-4", "0.0.0.0/0", 32) if setup["family"] == "ipv4" else ("-6", "::/0", 128)
        names = {dev: name for name, dev in self.ports.items()}
        for route in json.loads(self.sh(f"ip {family} -json route show proto bird") or "[]"):
            prefix = everywhere if route["dst"] == "default" else route["dst"]
            for hop in route.get("nexthops", [route]):
                if "type" not in route:  # as a route that discards has
                    gateway = hop.get("gateway") or hop.get("via", {}).get("host", "")
                    print(prefix if "/" in prefix else f"{prefix}/{bits}", names.get(hop["dev"], hop["dev"]), gateway)

    def add_route(self, setup, prefix, interface=None, gateway=None):
        route = f"{prefix} via {gateway} dev {self.port(interface)}" if gateway else f"blackhole {prefix}"
        self.sh(f"ip route add {route} proto static", f"echo 'ip route del {prefix} 2>/dev/null' >> {FILES}/undo")

    def delete_route(self, setup, prefix):
        self.sh(f"ip route del {prefix}")

    def log(self, setup):
        print(self.sh(f"cat {FILES}/log"))

    def check(self, setup):
        missing = bird.lacks(setup)
        if missing:
            print("this script cannot configure", missing[0])
            sys.exit(3)
        print("supports: start routes add-route log")

    def main(self):
        verb, *args = sys.argv[1:]
        if verb == "version":
            print(self.version())
        else:
            getattr(self, verb.replace("-", "_"))(json.load(sys.stdin), *args)
