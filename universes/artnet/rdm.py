"""RDM over Art-Net: the table of devices, and messages to and from responders."""

from collections.abc import Mapping, Sequence

from universes.artnet import codec
from universes.artnet.codec import Rdm, TodRequest
from universes.rdm import codec as rdm_codec
from universes.rdm.responder import Responder


def answer(packet: TodRequest | Rdm, ports: Mapping[int, Sequence[Responder]]) -> list[bytes]:
    """The replies to a packet. `ports` has every port-address of the node, even an empty one."""
    replies: list[bytes] = []
    if isinstance(packet, TodRequest):
        for bind_index, addresses in enumerate(codec.port_groups(ports), start=1):
            for port, address in enumerate(addresses, start=1):
                if address in packet.port_addresses:
                    uids = sorted(responder.uid for responder in ports[address])
                    replies += codec.encode_tod_data(address, bind_index, port, uids)
        return replies
    request = rdm_codec.decode(packet.message)
    for responder in ports.get(packet.port_address, ()):
        if reply := responder.answer(request):
            replies.append(codec.encode_rdm(packet.port_address, reply))
    return replies
