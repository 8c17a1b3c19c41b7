"""Builds an archive of the command that needs no .NET, and the Python wheel that carries it."""

import argparse
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from . import licenses, startup, wheel

ROOT = Path(__file__).resolve().parents[2]

# Each is a runtime identifier of .NET, with its tag for wheels. SQLite's library sets the version of glibc.
PLATFORMS = {
    "linux-x64": "manylinux_2_34_x86_64",
    "linux-arm64": "manylinux_2_34_aarch64",
    "osx-x64": "macosx_12_0_x86_64",
    "osx-arm64": "macosx_12_0_arm64",
    "win-x64": "win_amd64",
    "win-arm64": "win_arm64",
}


def publish(platform: str, folder: Path, precompiles: bool) -> None:
    """Fills the folder with the command, its libraries and the runtime."""
    build = ["dotnet", "publish", str(ROOT / "Client"), "--configuration", "Release", "--runtime", platform]
    build += ["--self-contained", "--output", str(folder), "--verbosity", "quiet", "-p:PackAsTool=false"]
    build += [f"-p:PublishReadyToRun={precompiles}", f"-p:PublishReadyToRunComposite={precompiles}"]
    build += ["--disable-build-servers", "-p:RunAnalyzers=false"]

    # With a folder of its own, it can run beside an ordinary build.
    build += ["--artifacts-path", str(ROOT / "artifacts" / "packaging")]
    if subprocess.run(build, stdout=sys.stderr).returncode != 0:
        sys.exit("The command could not be built. The messages above say why.")

    ending = ".exe" if platform.startswith("win") else ""
    command = (folder / f"Orleans.Sim.Client{ending}").rename(folder / f"orleans-sim{ending}")
    if precompiles and platform == startup.own_platform():
        startup.record_profile(command)

    # Packages give their files modes that would keep other users of a shared machine out.
    for file in folder.iterdir():
        file.chmod(0o755 if file.is_dir() or file == command or file.name == "createdump" else 0o644)


def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    entry.mode |= 0o055 if entry.isdir() else 0o044
    return entry


def write_archive(platform: str, folder: Path, out: Path) -> Path:
    if platform.startswith("win"):
        return Path(shutil.make_archive(str(out / folder.name), "zip", folder.parent, folder.name))
    path = out / f"{folder.name}.tar.gz"

    # R warns of the extended headers that the default format has.
    with tarfile.open(path, "w:gz", compresslevel=6, format=tarfile.GNU_FORMAT) as archive:
        archive.add(folder, folder.name, filter=without_owner)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(prog="infra/package", description=__doc__)
    parser.add_argument("platform", nargs="?", default="linux-x64", choices=PLATFORMS)
    parser.add_argument("out", metavar="DIR", type=Path, help="the folder for the archive and the wheel")
    parser.add_argument("--no-precompile", action="store_true", help="quicker to build, and slower to start")
    arguments = parser.parse_args()
    if str(arguments.out) in PLATFORMS:
        parser.error(f"give a folder after the platform, as in: infra/package {arguments.out} dist")
    if shutil.which("dotnet") is None:
        parser.error("building needs the .NET 10 SDK, and 'dotnet' is not on the PATH")

    version = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)

        # Files get their names only when they are whole, so a failed build leaves earlier ones as they were.
        with tempfile.TemporaryDirectory(dir=arguments.out, prefix=".building-") as scratch:
            work = Path(scratch).resolve()
            folder = work / f"orleans-sim-{version}-{arguments.platform}"
            publish(arguments.platform, folder, not arguments.no_precompile)
            licenses.add_to(folder, ROOT)
            for built in (
                write_archive(arguments.platform, folder, work),
                wheel.write(ROOT / "bindings" / "python", folder, PLATFORMS[arguments.platform], work),
            ):
                print(built.replace(arguments.out / built.name))
    except OSError as error:
        sys.exit(f"Cannot build in {arguments.out}: {error}")


main()
