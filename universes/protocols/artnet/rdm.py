"""RDM over Art-Net: the table of devices, and messages to and from responders."""

from collections.abc import Collection, Mapping, Sequence

from universes.protocols.artnet import codec
from universes.protocols.artnet.codec import Rdm
from universes.protocols.rdm import codec as rdm_codec
from universes.protocols.rdm.responder import Responder

Responders = Mapping[int, Sequence[Responder]]  # by port-address


def tables(
    addresses: Collection[int], ports: Responders, groups: Sequence[Sequence[int]]
) -> list[bytes]:
    """ArtTodData for these port-addresses. `groups` are those of the node's poll replies."""
    packets: list[bytes] = []
    for bind_index, group in enumerate(groups, start=1):
        for port, address in enumerate(group, start=1):
            if address in addresses:
                uids = sorted(responder.uid for responder in ports.get(address, ()))
                packets += codec.encode_tod_data(address, bind_index, port, uids)
    return packets


def answer(packet: Rdm, ports: Responders) -> list[bytes]:
    replies: list[bytes] = []
    request = rdm_codec.decode(packet.message)
    for responder in ports.get(packet.port_address, ()):
        if reply := responder.answer(request):
            replies.append(codec.encode_rdm(packet.port_address, reply))
    return replies
