"""`python -m switchboard_dynamics` is the command, for an environment that is not on the PATH."""

import os
import signal
import subprocess
import sys

from ._binary import binary

if __name__ == "__main__":
    command = [str(binary()), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the console tells the command itself
    sys.exit(subprocess.call(command))
