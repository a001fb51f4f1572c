"""slurrydaq beside its peers: python -m benchmarks.speed [PART...]

Needs the `benchmark` extra. Each part runs in a process of its own. Use an idle computer.
"""

import os
import platform
import subprocess
import sys
import tempfile

PARTS = ("chart", "engine", "digitiser", "window", "day", "segment", "start")

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
failed = False
for part in sys.argv[1:] or PARTS:
    print(f"\n== {part}", flush=True)
    with tempfile.TemporaryDirectory() as home:
        quiet = {"QT_QPA_PLATFORM": "offscreen", "QT_LOGGING_RULES": "default.warning=false"}
        command = [sys.executable, "-m", f"benchmarks.speed.{part}"]
        failed |= bool(subprocess.call(command, env=os.environ | quiet | {"SLURRYDAQ_HOME": home}))
sys.exit(failed)
