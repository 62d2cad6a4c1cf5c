"""Who is at the other end of a Unix socket."""

import socket
import struct
from typing import NamedTuple

UCRED = struct.Struct("iII")


class Peer(NamedTuple):
    process: int
    user: int
    group: int


def peer_of(connection: socket.socket) -> Peer:
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, UCRED.size)
    return Peer(*UCRED.unpack(credentials))
