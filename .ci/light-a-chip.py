"""Sends sACN to the bridge whose `ready` line is the argument, and waits for a chip to light."""

import json
import re
import socket
import sys
import time
import urllib.request

from sacn.messages.data_packet import DataPacket

LEVELS, LIT = (255, 0, 255), [True, False, True]


def main(ready: str) -> None:
    port, url = re.findall(r"sacn (\d+).* (http://\S+)", ready)[0]
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as console:
        for sequence in range(50):
            packet = DataPacket(tuple(range(16)), "console", 1, LEVELS, sequence=sequence)
            console.sendto(bytes(packet.getBytes()), ("127.0.0.1", int(port)))
            time.sleep(0.1)
            light = json.load(fetch(f"{url.rstrip('/')}/api/status"))["buses"][0]["light"]
            if [each > 0 for each in light[:3]] == LIT and not any(light[3:]):
                return
    sys.exit(f"The chips show {light}")


if __name__ == "__main__":
    main(sys.argv[1])
