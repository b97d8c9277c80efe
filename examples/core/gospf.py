"""A service for the CORE emulator, from 9.1 on, that runs gospfd on a node. See docs/lab-platforms.md."""
import json

from core.config import ConfigString
from core.emane.nodes import EmaneNet
from core.nodes.network import WlanNode
from core.nodes.wireless import WirelessNode
from core.services.base import CoreService, ServiceMode


class Gospf(CoreService):
    name = "gospf"
    group = "gospf"
    executables = ["gospfd"]
    dependencies = ["IPForward"]
    # Nodes share the host's files, so each needs these for itself.
    directories = ["/run/gospf", "/var/lib/gospf"]
    files = ["gospfd.toml"]
    startup = ["sh -c 'echo $$ >gospfd.pid; exec gospfd -f gospfd.toml >gospfd.log 2>&1'"]
    validate = ["gospfd show status"]
    shutdown = ["sh -c 'kill $(cat gospfd.pid)'"]
    validation_mode = ServiceMode.NON_BLOCKING
    default_configs = [ConfigString(id="profile", default="default", label="Radio profile")]

    def get_text_template(self, name):
        return "${toml}"

    def data(self):
        ifaces = self.node.get_ifaces(control=False)
        profile = self.render_config()["profile"]
        # CORE's own OSPFv3MDR service carries IPv4 in instance 65, so "mdr" joins its routers there.
        instances = ['version = 3\nfamily = "ipv4"\ninstance-id = 65'] if profile == "mdr" else ["version = 2", "version = 3"]
        lines = [f'router-id = "{ip4.ip}"' for iface in ifaces for ip4 in iface.ip4s][:1]
        for instance in instances:
            lines += ["", "[[instance]]", instance]
            for iface in ifaces:
                lines += ["", "[[instance.interface]]", f"name = {json.dumps(iface.name)}"]
                if isinstance(iface.net, (WlanNode, EmaneNet, WirelessNode)):
                    lines += ['network = "manet"', f"profile = {json.dumps(profile)}"]
        return {"toml": "\n".join(lines) + "\n"}
