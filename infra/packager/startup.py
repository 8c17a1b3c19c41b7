"""Records what 'run' and 'validate' compile and load as they start, so that a spare core can do it ahead."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

STUDY = "{model: two-predators, sweep: {K: [10, 20, 40]}, until: 500, replicates: 1000}"


def own_platform() -> str:
    """This machine's, as .NET names it."""
    system = {"darwin": "osx", "win32": "win"}.get(sys.platform, sys.platform)
    return f"{system}-{'arm64' if platform.machine().lower() in ('aarch64', 'arm64') else 'x64'}"


def record_profiles(command: Path) -> None:
    """Puts a profile for each beside the command. It starts more slowly without them, but works the same."""
    settings = {name: value for name, value in os.environ.items() if not name.startswith("ORLEANS_SIM")}
    for name in "run", "validate":
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "study.yaml").write_text(STUDY)
            settings["DOTNET_MultiCoreJitProfile"] = str(Path(scratch, name))
            ran = subprocess.run([command, name, "study.yaml"], cwd=scratch, env=settings, capture_output=True)

            # The runtime adds to the name, and records nothing on a machine with one core.
            recorded = next(Path(scratch).glob(f"{name}_*.prof"), None)
            if ran.returncode != 0 or recorded is None:
                print(f"'{name}' could not be profiled here, so it will start more slowly.", file=sys.stderr)
                continue
            shutil.copyfile(recorded, command.with_name(f"{name}.jitprofile"))
