"""Starts its arguments as a command on Windows, and ends, so that the command is nobody's child."""

import subprocess
import sys

if sys.platform == "win32" and __name__ == "__main__":
    apart = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    # A scheduler or an editor's terminal ends its whole job at once. Not every job may be left.
    for flags in (apart | subprocess.CREATE_BREAKAWAY_FROM_JOB, apart):
        try:
            subprocess.Popen(sys.argv[1:], stdin=0, stdout=1, stderr=2, creationflags=flags)
            break
        except PermissionError:
            continue
