"""Builds chiplight's Debian package into dist/."""

import argparse
import os
import platform
import shutil
import subprocess
from pathlib import Path
from string import Template

from deb.archive import Archive, host_architecture, output_of
from deb.copyright import copyright_of
from deb.library import INSTALLED_AT, MACHINES, PROJECT, Target, build_library
from hotpath import ROOT

FILES = {
    "deb/chiplight": "usr/bin/chiplight",
    "configs/chiplight.service": "usr/lib/systemd/system/chiplight.service",
    "configs/chiplight-ola.path": "usr/lib/systemd/system/chiplight-ola.path",
    "configs/chiplight-ola.service": "usr/lib/systemd/system/chiplight-ola.service",
    "configs/60-chiplight.conf": "usr/lib/sysctl.d/60-chiplight.conf",
    "configs/avahi.xml": "etc/avahi/services/chiplight.service",
    "README.md": "usr/share/doc/chiplight/README.md",
    "CHANGELOG.md": "usr/share/doc/chiplight/CHANGELOG.md",
}
FOLDERS = {"docs": "usr/share/doc/chiplight/docs", "configs": "usr/share/doc/chiplight/configs"}
OVERLAYS = "usr/share/chiplight/overlays"
COPYRIGHT = "usr/share/doc/chiplight/copyright"
ARCHITECTURES_OF_32_BITS = ("armhf", "armel", "i386", "mipsel", "powerpc", "x32")


def version_for(suite: str) -> str:
    return f"{PROJECT['version']}+{suite}"


def package_path(suite: str, architecture: str) -> Path:
    return ROOT / "dist" / f"chiplight_{version_for(suite)}_{architecture}.deb"


def build(suite: str, architecture: str) -> Path:
    archive = Archive(suite, architecture)
    python = archive.first_dependency("python3", "python3.").removeprefix("python")
    target, work = Target(suite, architecture, python), ROOT / "build/deb" / suite / architecture
    shutil.rmtree(root := work / "root", ignore_errors=True)
    build_library(target, archive, work, library := root / INSTALLED_AT.lstrip("/"))
    for source, place in FILES.items():
        (root / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / source, root / place)
    for source, place in FOLDERS.items():
        shutil.copytree(ROOT / source, root / place)
    (root / COPYRIGHT).write_text(copyright_of(library), "utf-8")
    (root / OVERLAYS).mkdir(parents=True)
    for overlay in ROOT.glob("configs/overlays/*.dts"):
        output_of("dtc", "-@", "-O", "dtb", "-o", root / OVERLAYS / f"{overlay.stem}.dtbo", overlay)
    _write_control(root, target)
    package = package_path(suite, architecture)
    package.parent.mkdir(exist_ok=True)
    output_of("chmod", "-R", "u=rwX,go=rX", root)
    output_of("dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", root, package)
    return package


def _write_control(root: Path, target: Target) -> None:
    major, minor = target.python.split(".")
    facts = {
        "version": version_for(target.suite),
        "architecture": target.architecture,
        "python": target.python,
        "next_python": f"{major}.{int(minor) + 1}",
        "summary": PROJECT["description"],
        "kibibytes": output_of("du", "-sk", root).split()[0],
    }
    control = shutil.copytree(ROOT / "deb/control", root / "DEBIAN") / "control"
    control.write_text(Template(control.read_text()).substitute(facts))


def _default_architectures() -> list[str]:
    """dpkg is asked and not the kernel, which on a Pi is often 64-bit under a 32-bit system."""
    host = host_architecture()
    if host in MACHINES:
        return list(dict.fromkeys(["arm64", host]))
    if host in ARCHITECTURES_OF_32_BITS:
        cause = f"The package is 64-bit only, and this system is 32-bit ({host})."
    else:
        cause = f"The package is only for {' and '.join(MACHINES)}, and this system is {host}."
    raise SystemExit(f'{cause} See "Installing with pip" in docs/raspberry-pi.md.')


def main() -> None:
    parser = argparse.ArgumentParser("python -m deb", description=__doc__)
    parser.add_argument("--suite", help="the Debian release to build for; by default this one's")
    parser.add_argument("--architecture", action="append", choices=MACHINES)
    parser.add_argument("--check", action="store_true", help="only see that this system will do")
    options = parser.parse_args()
    if not shutil.which("dpkg"):
        parser.error("this needs Debian or Raspberry Pi OS; see docs/raspberry-pi.md")
    architectures = options.architecture or _default_architectures()
    if missing := [name for name in ("dpkg-deb", "apt-get", "dtc") if not shutil.which(name)]:
        parser.error(f"this needs {', '.join(missing)}; see docs/raspberry-pi.md")
    if options.check:
        return
    suite = options.suite or platform.freedesktop_os_release()["VERSION_CODENAME"]
    os.umask(0o022)
    try:
        for architecture in architectures:
            print(build(suite, architecture).relative_to(ROOT))
    except subprocess.CalledProcessError as error:
        raise SystemExit(f"{error.cmd[0]} failed; see above.") from None


if __name__ == "__main__":
    main()
