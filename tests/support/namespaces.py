"""Test hosts: network namespaces with no route out, which end with the process that made them."""

import ctypes
import os
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CLONE_NEWNET = 0x40000000


def can_make_hosts():
    try:
        made = subprocess.run(["unshare", "--net", "ip", "link"], capture_output=True, check=False)
    except OSError:
        return False
    return made.returncode == 0


class Host:
    def __init__(self):
        command = ["unshare", "--net", "sh", "-c", "ip link set lo up && echo up && exec cat"]
        self._holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._holder.stdout.readline() == b"up\n"
        self.pid = self._holder.pid
        self.prefix = ["nsenter", f"--net=/proc/{self.pid}/ns/net"]

    def run(self, *command):
        subprocess.run([*self.prefix, *map(str, command)], check=True)

    def ip(self, command):
        self.run("ip", *command.split())

    def cable(self, name, other, other_name):
        self.ip(f"link add {name} type veth peer name {other_name} netns {other.pid}")

    def address(self, device, address):
        self.ip(f"address add {address}/24 broadcast + dev {device}")
        self.ip(f"link set {device} up")

    def call(self, function):
        """On a thread that has entered the host. Sockets that it makes stay there."""

        def inside():
            with Path(f"/proc/{self.pid}/ns/net").open() as namespace:
                if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), CLONE_NEWNET):
                    raise OSError(os.strerror(ctypes.get_errno()))
            return function()

        with ThreadPoolExecutor(1) as pool:
            return pool.submit(inside).result()

    def udp(self, multicast_from=None):
        made = self.call(lambda: socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        if multicast_from:
            made.setsockopt(
                socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(multicast_from)
            )
        return made

    def close(self):
        self._holder.communicate()
