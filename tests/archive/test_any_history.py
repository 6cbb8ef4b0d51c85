"""Whatever people do, and in whichever order: withdrawn or unapproved sound is in no public file.

That holds in the archive and in its copy, and for a withdrawn title as for its sound.
For a long run, set SPLITTER_HISTORIES to the number of histories.
"""

import json
import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from uuid import uuid4

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import splitter
from splitter import Segment
from splitter.archive.archive import Archive
from splitter.evaluation.calibration import settings_text
from splitter.pipeline import editing
from splitter.ui import release_commands
from splitter.values.progress import Tracker
from tests.support import (
    BASE,
    RATE,
    SHORT,
    contents,
    decode,
    has_sound,
    killed_at,
    offered,
    posix_only,
    probe,
    public_files,
    run,
    two_talks,
    write,
)

pytestmark = [posix_only, pytest.mark.slow]
QUICK = replace(SHORT, detector="channel-diff", timezone="UTC", copy=True, base_url=BASE, title="T")
CHOICES = st.integers(0, 11)


@cache
def talks_in(data):
    with tempfile.NamedTemporaryFile(suffix=".mp3") as file:
        file.write(data)
        file.flush()
        audio = decode(file.name)
    return {which for which in (0, 1) if has_sound(audio, probe(which))}


def sound_in(files):
    """As pairs of a day and a talk."""
    mp3s = (file for file in files if file.suffix == ".mp3" and file.exists())
    return {(file.name[:10], which) for file in mp3s for which in talks_in(file.read_bytes())}


@dataclass
class Takedown:
    file: Path
    talks: set
    spared: set  # the days that may keep them
    titles: set


class Station(RuleBasedStateMachine):
    """Its logger has one file a day, and each day repeats the first through another chain."""

    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.log, self.out = self.home / "log", self.home / "out"
        self.name, self.border, self.zone, self.days = "Breakfast", 47, "UTC", 0
        self.takedowns, self.ever_public, self.cleared = [], set(), None
        self.www, self.backup = self.home / "www", self.home / "backup"
        self.cache = os.environ["XDG_CACHE_HOME"]

    def do(self, *arguments):
        (config := self.home / "splitter.toml").write_text(settings_text(self.station()))
        return run(*arguments, "--config", config)

    def teardown(self):
        os.environ["XDG_CACHE_HOME"] = self.cache
        shutil.rmtree(self.home)

    def station(self):
        times = ["07:00:00", f"07:00:{self.border}", "07:00:47"]
        shows = zip([self.name, "Morning"], times, times[1:], strict=False)
        tables = [{"name": n, "start": a, "end": b} for n, a, b in shows if a != b]
        hold = "none" if self.cleared is None else "all"
        places = {"recordings": str(self.log), "archive": str(self.out), "upload": str(self.www)}
        return replace(
            QUICK, programmes=tables, timezone=self.zone, hold=hold, join=self.join, **places
        )

    def manifests(self):
        found = {}
        for path in sorted(self.out.glob("*/*.json")):
            with suppress(ValueError):
                found[path] = json.loads(path.read_text())
        return found

    def files_of(self, path):
        return [path.parent / segment["path"] for segment in self.manifests()[path]["segments"]]

    @initialize(join=st.booleans())
    def begin(self, join):
        self.join = join
        self.repeat()
        self.publish()
        self.back_up()

    @rule()
    def repeat(self):
        if self.days < 3:
            audio = two_talks()[self.days * RATE // 3 :] * 0.8**self.days
            self.days += 1
            write(
                self.log / f"2024-03-0{self.days}-070000.mp3",
                audio,
                "-b:a",
                f"{64 + 32 * self.days}k",
            )
        self.cut(force=False, forgetful=False)

    @rule(force=st.booleans(), forgetful=st.booleans())
    def cut(self, force, forgetful):
        station = self.station()
        station = replace(station, programmes=()) if forgetful else station
        for result in splitter.split_all(
            self.log, self.out / ("loose" * forgetful), station, force=force
        ):
            assert not result.error or "damaged" in result.error

    @rule(choice=CHOICES, whole=st.booleans(), everywhere=st.booleans(), step=st.integers(0, 9))
    def withdraw(self, choice, whole, everywhere, step):
        files = [(path, file) for path in self.manifests() for file in self.files_of(path)]
        if not files:
            return
        path, file = files[choice % len(files)]
        named = self.files_of(path) if whole else [file]
        talks = {which for _, which in sound_in(named)}
        others = sound_in(
            f for f in self.out.rglob("*.mp3") if f not in named and "episode" not in f.name
        )
        spared = (
            set()
            if everywhere and self.is_whole()
            else {day for day, which in others if which in talks}
        )
        target = path if whole else file
        titles = {
            s["title"]
            for s in self.manifests()[path]["segments"]
            if path.parent / s["path"] in named
        }
        if step > 6:  # and a person, who has had no answer, asks again
            killed_at(
                (step - 7) * 12 + choice + 1,
                "withdraw",
                target,
                f"--{'no-' * (not everywhere)}everywhere",
            )
        release_commands.withdraw([target], everywhere=everywhere, quiet=True)
        assert not sound_in(named)
        self.takedowns.append(Takedown(target, talks, spared, titles - {None}))

    def is_whole(self):
        """Files that a lost or damaged manifest has left are no show that could be searched."""
        listed = {p.parent / name for p, data in self.manifests().items() for name in data["files"]}
        return listed >= {file for file in public_files(self.out) if file.suffix == ".mp3"}

    @rule()
    def undo(self):
        last = self.takedowns[-1] if self.takedowns else None
        if last and ": restored." in run("withdraw", "--undo", last.file).stdout:
            self.takedowns.pop()
            for other in self.takedowns:
                other.spared |= {last.file.name[:10]} if other.spared else set()

    @rule(choice=CHOICES)
    def entitle(self, choice):
        """With words that nothing else has."""
        shows = [(path, data) for path, data in self.manifests().items() if data["segments"]]
        for path, data in shows[choice % max(1, len(shows)) :][:1]:
            cuts = [
                Segment(s["start"], s["end"], title=s["title"] or f"w{uuid4().hex}")
                for s in data["segments"]
            ]
            with suppress(splitter.SplitterError):  # its recording may be damaged
                editing.apply(Archive(self.out), path, editing.Edits(cuts=cuts), None, Tracker())

    @rule()
    def hold(self):
        if self.cleared is None:
            self.cut(force=False, forgetful=False)
            self.cleared = self.ever_public | sound_in(public_files(self.out))

    @rule(choice=CHOICES)
    def approve(self, choice):
        if held := [path for path, data in self.manifests().items() if data["held"]]:
            path = held[choice % len(held)]
            self.cleared |= sound_in(self.files_of(path))
            run("approve", path)

    @rule(name=st.sampled_from(["Breakfast", "Sunrise"]))
    def rename(self, name):
        self.name = name
        self.cut(force=False, forgetful=False)

    @rule(border=st.sampled_from([24, 47]), zone=st.sampled_from(["UTC", "Europe/Paris"]))
    def reschedule(self, border, zone):
        self.border, self.zone = border, zone
        self.cut(force=False, forgetful=False)

    @rule(choice=CHOICES, how=st.sampled_from(["garble", "delete", "index"]))
    def damage(self, choice, how):
        files = [*Path(os.environ["XDG_CACHE_HOME"]).rglob("*.sqlite")]
        files = files if how == "index" else sorted(self.out.glob("*/*.json"))
        for file in files[choice % max(1, len(files)) :][:1]:
            file.unlink() if how == "delete" else file.write_bytes(file.read_bytes()[:700])

    @rule(step=st.integers(1, 60), is_forced=st.booleans())
    def kill(self, step, is_forced):
        (config := self.home / "splitter.toml").write_text(settings_text(self.station()))
        command = [self.log, self.out, "--force"] if is_forced else ["run"]
        killed_at(step // (5 if is_forced else 1) + 1, *command, "--config", config)

    @rule()
    def publish(self):
        done = self.do("publish", self.out)
        assert done.returncode == 0, done.stderr
        for site in (self.out, self.www):
            assert {file.name for file in public_files(site)} >= {*offered(site).values()}

    @rule()
    def become_another_user(self):
        os.environ["XDG_CACHE_HOME"] = str(self.home / uuid4().hex)

    @rule()
    def back_up(self):
        shutil.rmtree(self.backup, ignore_errors=True)
        for folder in (self.out, self.www):
            shutil.copytree(folder, self.backup / folder.name)

    @rule(choice=CHOICES)
    def restore_a_manifest(self, choice):
        saved = sorted(self.backup.glob("out/*/*.json"))
        for file in saved[choice % max(1, len(saved)) :][:1]:
            shutil.copy(file, self.home / file.relative_to(self.backup))
        self.publish()

    @rule(loses_ledger=st.booleans())
    def restore_the_copy(self, loses_ledger):
        shutil.copytree(self.backup / "www", self.www, dirs_exist_ok=True)
        if loses_ledger and self.is_whole():
            self.publish()
            shutil.rmtree(self.out / ".splitter-uploads")
        self.publish()

    @rule(how=st.sampled_from(["older", "unmounted", "duplicate"]))
    def use_another_archive(self, how):
        """It may not bring anything back in the copy. Afterwards the real one goes on."""
        self.publish()
        real, before = self.out.rename(self.home / "real"), contents(self.www)
        if how == "duplicate":
            trial = shutil.copytree(real, self.home / "trial")
            for manifest in trial.glob("*/*.json"):
                run("approve", manifest)
                run("withdraw", "--undo", manifest)
            shutil.rmtree(trial)
        elif how == "unmounted" or self.has_decided_since_the_backup(real):
            shutil.copytree(self.backup / "out", self.out) if how == "older" else self.out.mkdir()
            assert self.do("run").returncode == 1
            shutil.rmtree(self.out)
        assert contents(self.www).items() <= before.items()
        real.rename(self.out)

    def has_decided_since_the_backup(self, real):
        return (
            len(
                {
                    (each / ".splitter-decisions").read_bytes()
                    for each in (real, self.backup / "out")
                }
            )
            > 1
        )

    @invariant()
    def nothing_is_public_that_may_not_be(self):
        files = [*public_files(self.out), *public_files(self.www)]
        public = sound_in(files)
        self.ever_public |= public
        assert self.cleared is None or public <= self.cleared
        for takedown in self.takedowns:
            assert {day for day, which in public if which in takedown.talks} <= takedown.spared
            for title in takedown.titles:
                assert [file for file in files if title.encode() in file.read_bytes()] == []


TestAnyHistory = Station.TestCase
TestAnyHistory.settings = settings(
    max_examples=int(os.environ.get("SPLITTER_HISTORIES", "4")),
    stateful_step_count=24,
    phases=[Phase.generate],
)
