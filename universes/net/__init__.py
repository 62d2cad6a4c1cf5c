"""Sockets and the loop that waits on them."""
