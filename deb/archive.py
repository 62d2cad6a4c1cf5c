"""Debian's packages for another architecture or release, without root and without installing."""

import os
import subprocess
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "chiplight"
SETTINGS = """
Dir::Etc::sourcelist "{folder}/sources.list"; Dir::Etc::sourceparts "{folder}/none";
Dir::State::lists "{folder}/lists"; Dir::State::status "{folder}/status";
Dir::Cache "{folder}/cache"; Debug::NoLocking "true"; APT::Sandbox::User "root";
APT::Architecture "{architecture}"; APT::Architectures {{"{architecture}";}};
APT::Install-Recommends "false";
"""


def output_of(*command: str | Path, env: dict[str, str] | None = None) -> str:
    return subprocess.check_output(command, env=env, text=True).strip()


def host_architecture() -> str:
    return output_of("dpkg", "--print-architecture")


def debian_mirror() -> str:
    mirrors = output_of("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
    if not mirrors:
        raise SystemExit("This needs Debian or Raspberry Pi OS, after `sudo apt update`.")
    return mirrors.split()[0]


class Archive:
    """Downloads stay in the cache, and are used again for as long as they are current."""

    def __init__(self, suite: str, architecture: str) -> None:
        self._folder = folder = CACHE / f"apt-{suite}-{architecture}"
        for subfolder in "lists/partial", "cache/archives/partial", "none":
            (folder / subfolder).mkdir(parents=True, exist_ok=True)
        (folder / "status").touch()
        (folder / "sources.list").write_text(f"deb {debian_mirror()} {suite} main\n")
        (folder / "apt.conf").write_text(SETTINGS.format(folder=folder, architecture=architecture))
        self._environment = os.environ | {"APT_CONFIG": str(folder / "apt.conf"), "LC_ALL": "C"}
        self._apt("apt-get", "-qq", "update")

    def _apt(self, *command: str) -> str:
        return output_of(*command, env=self._environment)

    def first_dependency(self, package: str, prefix: str) -> str:
        words = self._apt("apt-cache", "depends", package).split()
        return next(word for word in words[1:] if word.startswith(prefix))

    def with_dependencies(self, *packages: str) -> list[str]:
        plan = self._apt("apt-get", "-qq", "--simulate", "install", *packages).splitlines()
        return [line.split()[1] for line in plan if line.startswith("Inst ")]

    def fetch(self, *packages: str) -> list[Path]:
        """In a folder where apt does not look, it names the files that it would download."""
        listing = subprocess.check_output(
            ["apt-get", "download", "--print-uris", *packages],
            env=self._environment,
            cwd=self._folder / "none",
            text=True,
        )
        subprocess.run(
            ["apt-get", "-qq", "download", *packages],
            env=self._environment,
            cwd=self._folder,
            check=True,
        )
        return [self._folder / line.split()[1] for line in listing.splitlines()]


def unpack(package: Path, root: Path) -> None:
    """Links to folders, such as /bin, are followed and not replaced."""
    root.mkdir(parents=True, exist_ok=True)
    files = subprocess.check_output(["dpkg-deb", "--fsys-tarfile", package])
    subprocess.run(["tar", "-x", "--keep-directory-symlink", "-C", root], input=files, check=True)
