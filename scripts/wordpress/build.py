"""Pack the plugin as the zip that WordPress installs: python scripts/wordpress/build.py [FOLDER]"""

import shutil
import sys
from pathlib import Path

HERE, PLUGIN = Path(__file__).resolve().parent, "radio-splitter"


def build(folder: Path) -> Path:
    return Path(shutil.make_archive(str(folder / PLUGIN), "zip", HERE, PLUGIN))


if __name__ == "__main__":
    print(build(Path(sys.argv[1] if len(sys.argv) > 1 else "dist")))
