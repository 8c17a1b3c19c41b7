"""Uses the Linux archive and its wheel as a user would."""

import os
import platform
import re
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
STUDY = "model: two-predators\nuntil: 10\nreplicates: 10\n"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it runs the archive for Linux")


def usable_cores() -> int:
    """A job may be pinned to fewer cores than its machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def output_of(*arguments: str | Path, cwd: Path, env: dict[str, str] | None = None) -> str:
    return subprocess.run(arguments, cwd=cwd, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(scope="module")
def downloads(tmp_path_factory: pytest.TempPathFactory) -> list[Path]:
    """The archive and the wheel: those in the folder DOWNLOADS, or else ones built without precompiling."""
    if built := os.environ.get("DOWNLOADS"):
        return [next(Path(built).glob(pattern)) for pattern in ("*.tar.gz", "*.whl")]
    out = tmp_path_factory.mktemp("downloads")
    target = "linux-arm64" if platform.machine() == "aarch64" else "linux-x64"
    printed = output_of(ROOT / "infra/package", target, out, "--no-precompile", cwd=out)
    return [Path(line) for line in printed.splitlines()]


@pytest.fixture(scope="module")
def unpacked(downloads: list[Path], tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("unpacked")
    with tarfile.open(downloads[0]) as archive:
        archive.extractall(folder)
    return folder / downloads[0].name.removesuffix(".tar.gz")


def test_the_archive_draws_figures_with_nothing_from_the_machine(unpacked: Path, tmp_path: Path) -> None:
    (tmp_path / "a.yaml").write_text(STUDY)
    bare = {"PATH": "", "LD_DEBUG": "files", "LD_DEBUG_OUTPUT": str(tmp_path / "loaded")}

    output_of(unpacked / "orleans-sim", "run", "a.yaml", cwd=tmp_path, env=bare)

    assert (tmp_path / "results/a/figures/outcomes.png").read_bytes().startswith(b"\x89PNG")
    loaded = set(re.findall(r"calling init: (.*)", next(tmp_path.glob("loaded.*")).read_text()))
    assert str(unpacked / "libcoreclr.so") in loaded
    assert not [path for path in loaded if re.search("/dotnet/|libicu|fontconfig|freetype", path)]


def test_the_archive_carries_its_licences(unpacked: Path) -> None:
    listed = (unpacked / "licenses/README.txt").read_text()

    for name in ("Inter", "Microsoft.NETCore.App.Runtime", "Microsoft.Orleans.Core", "SkiaSharp.Native"):
        assert f"\n{name}" in listed
    places = re.findall(r"(?<= )\S+(?:\.txt|/)(?= and|$)", listed, re.MULTILINE)
    assert "OFL-1.1.txt" in places
    assert all((unpacked / "licenses" / place).exists() for place in places)
    assert (unpacked / "LICENSE").read_text() == (ROOT / "LICENSE").read_text()


def test_the_wheel_uses_its_own_command(downloads: list[Path], tmp_path: Path) -> None:
    site = tmp_path / "site"
    install = ["install", "--quiet", "--no-index", "--no-deps", "--root-user-action=ignore", "--target"]
    output_of(sys.executable, "-m", "pip", *install, site, downloads[1], cwd=tmp_path)
    bare = {"PATH": "", "PYTHONPATH": str(site)}
    script = "import orleans_sim; print(orleans_sim.validate('li-fig3', pilot=False))"

    assert "is valid" in output_of(sys.executable, "-c", script, cwd=tmp_path, env=bare)
    assert "li-fig3" in output_of(site / "bin/orleans-sim", "studies", cwd=tmp_path, env=bare)


def test_r_installs_the_archive_as_its_own_command(downloads: list[Path], tmp_path: Path) -> None:
    output_of("R", "CMD", "INSTALL", "--no-docs", f"--library={tmp_path}", ROOT / "bindings/r", cwd=tmp_path)
    own = {"PATH": os.environ["PATH"], "R_LIBS": str(tmp_path), "R_USER_DATA_DIR": str(tmp_path / "data")}
    script = "options(warn = 2); library(orleanssim); install_command(commandArgs(TRUE)); cat(find_command())"

    found = output_of("Rscript", "-e", script, downloads[0], cwd=tmp_path, env=own)

    assert Path(found).is_relative_to(tmp_path / "data")


def test_both_packages_have_the_version_of_the_command(unpacked: Path) -> None:
    version = output_of(unpacked / "orleans-sim", "--version", cwd=unpacked).strip()
    project = tomllib.loads((ROOT / "bindings/python/pyproject.toml").read_text())["project"]

    assert project["version"] == version
    assert f"\nVersion: {version}\n" in (ROOT / "bindings/r/DESCRIPTION").read_text()


@pytest.mark.skipif(not os.environ.get("DOWNLOADS"), reason="only a precompiled archive has a profile")
@pytest.mark.skipif(usable_cores() < 2, reason="a profile needs two cores")
def test_validate_leaves_its_profile_as_it_was_and_no_copy(unpacked: Path, tmp_path: Path) -> None:
    (tmp_path / "a.yaml").write_text(STUDY)
    (tmp_path / "temporary").mkdir()
    profile = unpacked / "validate.jitprofile"
    before = profile.read_bytes()

    for folder in "temporary", "missing":
        settings = {"TMPDIR": str(tmp_path / folder)}
        output_of(unpacked / "orleans-sim", "validate", "a.yaml", cwd=tmp_path, env=settings)

    assert profile.read_bytes() == before
    assert list((tmp_path / "temporary").iterdir()) == []
