"""Train the weights that come with splitter, from an empty working folder.

    python -m scripts.training.shipped {classifier,separator} RECORDINGS WORK

RECORDINGS has the folders that docs/model.md lists. Debian's audio is fetched into WORK, and the
weights and the checkpoint are written there. Further options go to the training script.
"""

import argparse
from pathlib import Path

from scripts.training import classifier, debian_audio, separator

# A folder that is named twice is drawn twice as often.
RECIPES = {
    "classifier": {
        "speech": "speech speech speech speech voices voices voices meetings debian/speech "
        "debian/speech",
        "singing": "singing singing singing singing chant",
        "songs": "records records songs",
        "music": "debian/music",
        "solo": "solo solo debian/solo",
        "noise": "noise debian/noise debian/noise",
    },
    "separator": {
        "speech": "speech speech speech voices voices voices debian/speech debian/speech",
        "music": "records records records records records songs songs solo debian/music "
        "debian/music debian/music",
        "singing": "singing singing chant",
    },
}


def arguments(name: str, recordings: Path, work: Path) -> list[str]:
    words = ["--out", str(work / f"{name}.onnx"), "--checkpoint", str(work / f"{name}.pt")]
    for kind, folders in RECIPES[name].items():
        paths = ((work if f.startswith("debian/") else recordings) / f for f in folders.split())
        words += [f"--{kind}", *map(str, paths)]
    return words


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=RECIPES)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("work", type=Path)
    options, others = parser.parse_known_args()
    debian_audio.collect(options.work / "debian")
    script = {"classifier": classifier, "separator": separator}[options.name]
    script.LESSON.train(script.parse([*arguments(**vars(options)), *others]))
