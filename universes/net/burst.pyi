import socket

from universes.protocols.receiver import Receiver

class BurstReader:
    def __init__(self, listener: socket.socket, receiver: Receiver) -> None: ...
    def read(self) -> None: ...
