"""Drop recordings or folders on this file. It sets itself up on first use.

It is no batch file, since cmd.exe takes the & in a dropped "R&B.mp3" for the start of a command.
"""

import runpy
import sys
from pathlib import Path

sys.argv[1:1] = ["window", "--"]
runpy.run_path(str(Path(__file__).with_name("splitter")))
