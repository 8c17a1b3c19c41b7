"""Records what 'validate' compiles and loads as it starts, so that a spare core can do it ahead."""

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


def record_profile(command: Path) -> None:
    """Puts the profile beside the command, which starts more slowly without it but works the same."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "study.yaml").write_text(STUDY)
        settings = {**os.environ, "DOTNET_MultiCoreJitProfile": str(Path(scratch, "validate"))}
        words = [str(command), "validate", "study.yaml"]
        ran = subprocess.run(words, cwd=scratch, env=settings, capture_output=True)

        # The runtime adds to the name, and records nothing on a machine with one core.
        recorded = next(Path(scratch).glob("validate_*.prof"), None)
        if ran.returncode == 0 and recorded is not None:
            shutil.copyfile(recorded, command.with_name("validate.jitprofile"))
        else:
            print("'validate' could not be profiled here, so it will start more slowly.", file=sys.stderr)
