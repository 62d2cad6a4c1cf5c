import socket

from universes.net.polling import Reader
from universes.protocols.receiver import Receiver

class BurstReader(Reader):
    def __init__(self, listener: socket.socket, receiver: Receiver) -> None: ...
