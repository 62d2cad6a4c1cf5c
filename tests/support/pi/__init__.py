"""A Raspberry Pi 3 under QEMU, with Debian's kernel and systemd, and a probe on its header."""
