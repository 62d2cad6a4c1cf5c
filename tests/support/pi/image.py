"""The kernel, the device trees and the system's files. No arm64 program runs on the host.

The files are in the Pi's memory, since QEMU's SD card takes minutes for what they do in seconds.
"""

import compileall
import shutil
import subprocess
import sys
import uuid
from pathlib import Path
from typing import NamedTuple

from deb.archive import Archive, output_of, unpack

SUITE = "bookworm"
PROGRAMS = ("cpio", "depmod", "dpkg-deb", "dtc", "fdtoverlay", "modprobe")
# No compiler and no pip: the package has to do without.
PACKAGES = """?essential avahi-daemon busybox-static dbus kmod mawk passwd procps python3 systemd
    systemd-sysv udev"""
# Only these are loaded, since QEMU lacks the hardware of many that udev would load.
MODULES = "i2c-bcm2835 i2c-dev pwm-bcm2835 spi-bcm2835"
EARLY_START = """#!/busybox sh
for module in /modules/*; do /busybox insmod $module; done
/busybox mount -t tmpfs -o remount,size=90% none /
/busybox mount --bind /system /system
cd /system && /busybox mount --move . /
exec /busybox chroot . /lib/systemd/systemd
"""
# What Raspberry Pi OS and the packages' own scripts would have written.
SETTINGS = {
    "etc/hostname": "pi\n",
    "etc/hosts": "127.0.0.1 localhost pi\n",
    "etc/dpkg/dpkg.cfg.d/quick": "force-unsafe-io\n",
    "etc/passwd": "avahi:x:980:980::/run/avahi-daemon:/bin/false\n"
    "messagebus:x:981:981::/nonexistent:/bin/false\n",
    "etc/group": "avahi:x:980:\nmessagebus:x:981:\ngpio:x:982:\ni2c:x:983:\nspi:x:984:\n",
    "etc/udev/rules.d/99-header.rules": """
SUBSYSTEM=="gpio", GROUP="gpio", MODE="0660"
SUBSYSTEM=="i2c-dev", GROUP="i2c", MODE="0660"
SUBSYSTEM=="spidev", GROUP="spi", MODE="0660"
SUBSYSTEM=="pwm", ACTION!="remove", RUN+="/bin/chgrp -R gpio /sys%p"
SUBSYSTEM=="pwm", ACTION!="remove", RUN+="/bin/chmod -R g=u /sys%p"
""",
    "etc/systemd/system/console.service": """
[Service]
ExecStartPre=/bin/stty -F /dev/ttyAMA0 -echo
ExecStart=/bin/bash --noediting --norc
Environment=LANG=C.UTF-8 TERM=dumb PAGER=cat SYSTEMD_COLORS=0 PS1= PS2=
StandardInput=tty-force
TTYPath=/dev/ttyAMA0
Restart=always
""",
}
LINKS = {
    "usr/bin/awk": "mawk",
    "etc/systemd/system/multi-user.target.wants/console.service": "../console.service",
    "etc/systemd/system/getty.target": "/dev/null",
    "etc/systemd/system/serial-getty@ttyAMA0.service": "/dev/null",
    "etc/systemd/system/systemd-firstboot.service": "/dev/null",
}


class Image(NamedTuple):
    kernel: Path
    initramfs: Path
    tree: Path

    def tree_with(self, overlays):
        if not overlays:
            return self.tree
        output_of("fdtoverlay", "-i", self.tree, "-o", self.tree.with_stem("overlaid"), *overlays)
        return self.tree.with_stem("overlaid")


def build(folder, files):
    """Unless the folder has it. `files` has what to add to the system, by its path there."""
    image = Image(folder / "kernel", folder / "initramfs", folder / "plain.dtb")
    if image.initramfs.exists():
        return image
    archive, early, linux = Archive(SUITE, "arm64"), folder / "early", folder / "linux"
    root = early / "system"
    unpack(*archive.fetch(archive.first_dependency("linux-image-arm64", "linux-image")), linux)
    _install(archive.fetch(*archive.with_dependencies(*PACKAGES.split())), root)
    _configure(root)
    for place, source in files.items():
        shutil.copy(source, root / place.lstrip("/"))
    shutil.copy(next(linux.glob("boot/vmlinuz-*")), image.kernel)
    _write_tree(linux, image.tree)
    _write_initramfs(linux, early, image.initramfs)
    for each in early, linux:
        shutil.rmtree(each)
    return image


def _install(packages, root):
    """Unpack them, and tell dpkg that they are installed, so that it can check dependencies."""
    for name in "bin", "sbin", "lib":
        (root / "usr" / name).mkdir(parents=True)
        (root / name).symlink_to(f"usr/{name}")
    (info := root / "var/lib/dpkg/info").mkdir(parents=True)
    (info / "format").write_text("1\n")
    with (info.parent / "status").open("w") as status:
        for package in packages:
            unpack(package, root)
            fields = output_of("dpkg-deb", "--field", package)
            print(fields, "Status: install ok installed\n", sep="\n", file=status)
            name = package.name.partition("_")[0] + ":arm64" * ("Multi-Arch: same" in fields)
            (info / f"{name}.list").write_text("/.\n")


def _configure(root):
    for unread in "doc", "info", "locale", "man":
        shutil.rmtree(root / "usr/share" / unread)
    for name in "passwd", "group":
        shutil.copy(root / f"usr/share/base-passwd/{name}.master", root / "etc" / name)
    shutil.copy(root / "usr/share/libc-bin/nsswitch.conf", root / "etc")
    for place, text in (SETTINGS | {"etc/machine-id": uuid.uuid4().hex + "\n"}).items():
        (root / place).parent.mkdir(parents=True, exist_ok=True)
        with (root / place).open("a") as file:
            file.write(text)
    for place, target in LINKS.items():
        (root / place).parent.mkdir(parents=True, exist_ok=True)
        (root / place).symlink_to(target)
    (root / "boot/firmware/overlays").mkdir(parents=True)
    library = root / f"usr/lib/python3.{sys.version_info.minor}"
    compileall.compile_dir(library, quiet=2, workers=0, stripdir=str(root), prependdir="/")


def _write_tree(linux, tree):
    own = output_of("dtc", "-q", "-O", "dts", next(linux.rglob("bcm2837-rpi-3-b.dtb")))
    source = own + Path(__file__).with_name("board.dtsi").read_text()
    subprocess.run(["dtc", "-q", "-@", "-O", "dtb", "-o", tree], input=source.encode(), check=True)


def _write_initramfs(linux, early, initramfs):
    version = next(linux.glob("lib/modules/*")).name
    (early / "modules").mkdir()
    output_of("depmod", "-b", linux, version)
    plan = output_of("modprobe", "-d", linux, "-S", version, "-aD", *MODULES.split()).split()
    for order, module in enumerate(dict.fromkeys(each for each in plan if each.endswith(".ko"))):
        shutil.copy(module, early / f"modules/{order:02}.ko")
    shutil.copy(early / "system/bin/busybox", early)
    (early / "init").write_text(EARLY_START)
    (early / "init").chmod(0o755)
    names = "\n".join(str(each.relative_to(early)) for each in sorted(early.rglob("*")))
    command = ["cpio", "--quiet", "--create", "--format=newc", "--file", initramfs]
    subprocess.run(command, cwd=early, input=names.encode(), check=True)
