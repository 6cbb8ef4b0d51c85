"""Make the shows' files agree with the record. Every step can safely be done twice."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from splitter.archive import transcripts, withdrawn
from splitter.archive.archive import Archive, Summary
from splitter.archive.decision import Decision, describe
from splitter.archive.decisions import Decisions
from splitter.archive.disk import make_private
from splitter.archive.index import stamp_of
from splitter.archive.manifest import Manifest, id_prefix
from splitter.archive.manifest_files import locked, manifest_at
from splitter.archive.names import files_of, list_folder
from splitter.archive.record import add
from splitter.archive.refiling import hide_withdrawn, refile
from splitter.archive.verdict import verdict
from splitter.archive.workspace import HELD, Workspace, is_half_written
from splitter.pipeline.signing import listen, sign
from splitter.pipeline.words import rewrite_words
from splitter.sources.file_hash import digest
from splitter.values.errors import OutputError, is_for_want_of_room, noting
from splitter.values.progress import Tracker

T = TypeVar("T")


def enforce(
    archive: Archive, faults: list[str], tracker: Tracker, source: Path | None = None
) -> list[Path]:
    """Returns the manifests that have changed. What goes wrong is added to the `faults`."""
    tracker, changed = replace(tracker, callback=None), list[Path]()
    summaries, decisions = archive.summaries(afresh=True), archive.decisions()
    for path in archive.tree.hidden:  # release 1 left them open
        make_private(path, widens=False)
    agreeing = archive.index.all("agrees")
    for show in (each for each in summaries if not each.fault):
        if not (show.takedowns or show.follows or decisions.of(show.identity)):
            continue
        state, path = _state_of(show, archive, decisions), archive.path_of(show.name)
        if agreeing.get(show.name, [""])[0] == state:
            continue
        with noting(faults):
            if (manifest := manifest_at(path)).takedowns:
                make_private(path, widens=False)
            if _has_work(manifest, archive, archive.tree.named_after(show.name)):
                with locked(path, tracker) as (before, space):
                    changed += [path] * (
                        enforce_show(before, archive, space, tracker, source) != before
                    )
            if not _unsigned(manifest, archive.decisions()):
                archive.index.put("agrees", [(show.name, state, True)])
    with noting(faults):
        _hide_orphans(archive, decisions)
    if changed:
        archive.summaries(afresh=True)
    return changed


def _hide_orphans(archive: Archive, decisions: Decisions) -> None:
    for line in decisions.all.values():
        is_takedown = line.show and (line.about or line.id) in decisions.takedowns
        if is_takedown and not archive.having(line.show):
            withdrawn.put_away_orphans(line, archive.path_of(line.manifest).parent)


def _state_of(show: Summary, archive: Archive, decisions: Decisions) -> str:
    """It changes with all that could bring the show and the record apart."""
    lines = decisions.of(show.identity)
    takedowns = {*show.takedowns, *(each.about or each.id for each in lines)}
    holding = sorted((id_, id_ in decisions.all, id_ in decisions.undone) for id_ in takedowns)
    return stamp_of((show.state, len(lines), holding, archive.tree.named_after(show.name)))[:24]


def _has_work(manifest: Manifest, archive: Archive, names: list[str]) -> bool:
    """Asked without the show's lock, which a run may hold for minutes."""
    decisions = archive.decisions()
    return bool(
        manifest.takedowns
        or verdict(manifest, decisions) != manifest
        or files_of(manifest.path, names).keys() - manifest.files.keys()
        or any(_unrecorded(manifest, archive))
        or _lacks_corrections(manifest, archive)
        or is_half_written(manifest.path.parent, manifest.stem_asked_for)
    )


def enforce_show(
    manifest: Manifest,
    archive: Archive,
    space: Workspace,
    tracker: Tracker,
    source: Path | None = None,
) -> Manifest:
    """One show, whose lock is held."""

    def with_room(step: Callable[[], T]) -> T:
        """On a full disk, the withdrawn talk gives the room, and so cannot be kept."""
        try:
            return step()
        except (OutputError, OSError) as error:
            if not (struck and is_for_want_of_room(error)):
                raise
        space.clear()
        withdrawn.make_room(manifest, struck)
        return step()

    if not archive.decisions().fault and (lines := [*_unrecorded(manifest, archive)]):
        add(archive.root, *lines)
    struck = hide_withdrawn(manifest, archive)
    for takedown in _unsigned(manifest, archive.decisions()):
        if signature := sign(takedown, manifest, tracker, source):
            with_room(partial(add, archive.root, signature))
    manifest = with_room(partial(refile, manifest, archive.decisions(), space, tracker))
    if _lacks_corrections(manifest, archive):
        manifest = rewrite_words(manifest, transcripts.words_in(manifest.result), archive, space)
    _hide_strays(manifest, archive, tracker)
    return manifest


def _unrecorded(manifest: Manifest, archive: Archive) -> Iterator[Decision]:
    """What only the manifest knows: it is older than the record, or that is from a backup."""
    decisions = archive.decisions()

    def line(kind: str, **facts: object) -> Decision:
        name = archive.name_of(manifest.path)
        return describe(kind, manifest, name, who=None, when=None, **facts)

    for id_, places in manifest.takedowns.items():
        if id_ not in decisions.all and id_.startswith(id_prefix(manifest.identity)):
            yield line("withdraw", id=id_, stretches=places)
    if manifest.follows and manifest.follows not in decisions.all:
        yield line(_kind_of_choice(manifest), id=manifest.follows)


def _kind_of_choice(manifest: Manifest) -> str:
    return "approve" if manifest.is_approved else "hold" if manifest.result.held else "cuts"


def record_early_choices(archive: Archive) -> None:
    """The cuts and approvals of a release that kept no record."""
    decisions = archive.decisions()
    unknown = (s for s in archive.summaries() if s.is_decided and not decisions.of(s.identity))
    lines = [
        describe(_kind_of_choice(manifest), manifest, each.name, who=None, when=None)
        for each in unknown
        if (manifest := archive.read(archive.path_of(each.name)))
    ]
    if lines:
        add(archive.root, *lines)


def _unsigned(manifest: Manifest, decisions: Decisions) -> list[Decision]:
    own = (decisions.takedowns.get(each.id) for each in decisions.of(manifest.identity, "withdraw"))
    return [each for each in own if each and not each.signature]


def _lacks_corrections(manifest: Manifest, archive: Archive) -> bool:
    """Whether a transcript is as it was before a person corrected it."""
    before = archive.decisions().of(manifest.identity, "transcript")
    files = {item for item in manifest.files.items() if item[0].endswith(".vtt")}
    if not any(files & each.files.items() for each in before):
        return False
    words = transcripts.words_in(manifest.result)
    right = transcripts.with_corrections(words, manifest, archive, is_last=False)
    was, now = ([cue.text for s in words for cue in each[s].cues] for each in (words, right))
    return was != now and not transcripts.edited_transcripts(manifest)


def _hide_strays(manifest: Manifest, archive: Archive, tracker: Tracker) -> None:
    """Files that go by its name, that it does not list, and that are outdated or withdrawn.

    A backup, an edit or a lost manifest has left them. Any other file is somebody's own.
    """
    decisions, folder = archive.decisions(), manifest.path.parent
    takedowns = [t for id_ in manifest.takedowns if (t := decisions.takedowns.get(id_))]
    hashes, lost = (
        decisions.hashes_of(manifest.identity),
        manifest.path.with_stem(manifest.stem_asked_for),
    )
    numbers = {segment.number for segment in manifest.withdrawn}
    for place in (folder, folder / HELD):
        names = list_folder(place)
        found = files_of(manifest.path, names) | ({} if lost.exists() else files_of(lost, names))
        for file, number in sorted((place / name, number) for name, number in found.items()):
            if file.relative_to(folder).as_posix() in manifest.files or not file.is_file():
                continue
            is_heard = (
                listen(file, each, tracker) if each.signature else number in numbers
                for each in takedowns
                if file.suffix == ".mp3"
            )
            if digest(file) in hashes.get(file.name, ()) or any(is_heard):
                for each in {file, file.with_suffix(".vtt")} - {folder / n for n in manifest.files}:
                    withdrawn.move_aside(each, withdrawn.kept_path(manifest, each))
