"""Make an archive's files agree with its takedowns. Every step can safely be done twice."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from splitter.analysis.matching.fingerprints import Fingerprint, FingerprintMatcher, fingerprint_of
from splitter.analysis.matching.outlines import outline_of
from splitter.archive import removal
from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest, Places, id_prefix
from splitter.archive.manifest_files import locked, manifest_at
from splitter.archive.names import files_of
from splitter.archive.record import Decision, add, describe
from splitter.archive.transcripts import record_corrections
from splitter.audio.decode import Decoder
from splitter.audio.probing import probe
from splitter.pipeline.revisiting import open_reader
from splitter.values.arrays import Pcm
from splitter.values.errors import (
    OutputError,
    RecordingError,
    UnreadableError,
    noting,
)
from splitter.values.intervals import Interval, shifted, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment

_RATE, _CONTEXT_SECONDS = 16_000, 5


def enforce(archive: Archive, tracker: Tracker, source: Path | None = None) -> list[str]:
    """Carry out and sign each takedown in its own show. Returns what went wrong."""
    tracker, faults = replace(tracker, callback=None), list[str]()
    if fault := archive.decisions().fault:
        faults.append(fault)
    for summary in () if faults else archive.summaries():
        for id_ in summary.takedowns:  # from before the record, or from one that has been lost
            if id_ not in archive.decisions().all and id_.startswith(id_prefix(summary.identity)):
                with noting(faults):
                    manifest = manifest_at(archive.path_of(summary.name))
                    facts = {"id": id_, "stretches": manifest.takedowns[id_]}
                    archive.decide("withdraw", manifest, **facts, who=None, when=None)
    for takedown in archive.decisions().takedowns.values():
        for summary in archive.having(takedown.show):
            with noting(faults):
                path = archive.path_of(summary.name)
                if takedown.id not in summary.takedowns:
                    take_out(archive, path, {}, tracker, source)
                elif not archive.decisions().takedowns[takedown.id].signature:
                    _sign_all(archive, manifest_at(path), tracker, source)
    return faults


def adopt_cuts(archive: Archive) -> None:
    """Put on record the cuts and approvals that only a manifest knows of."""
    decisions = archive.decisions()
    unknown = [s for s in archive.summaries() if s.is_decided and not decisions.of(s.identity)]
    adopted = [
        describe(
            "approve" if manifest.is_approved else "cuts", manifest, each.name, who=None, when=None
        )
        for each in unknown
        if (manifest := archive.read(archive.path_of(each.name)))
    ]
    if adopted:
        add(archive.root, *adopted)


def take_out(
    archive: Archive, path: Path, more: Places, tracker: Tracker, source: Path | None = None
) -> None:
    """Remove from a show's files what has been withdrawn from it, and `more`."""
    with locked(path, tracker) as (manifest, space):
        places = {**manifest.takedowns, **archive.decisions().places_in(manifest), **more}
        removal.hide(manifest, removal.files_holding(manifest, places))
        with suppress(OutputError):  # the edited files stay in hiding all the same
            record_corrections(archive, removal.as_hidden(manifest), space)
        _sign_all(archive, manifest, tracker, source)
        removal.commit_removal(manifest, places, space, tracker)


def _sign_all(archive: Archive, manifest: Manifest, tracker: Tracker, source: Path | None) -> None:
    for takedown in archive.decisions().takedowns.values():
        is_due = takedown.show == manifest.identity and not takedown.signature
        if is_due and (found := sign(takedown, manifest, tracker, source)):
            add(archive.root, found)
            _hide_strays(manifest, Fingerprint(takedown.id, found.signature), tracker)


def sign(
    takedown: Decision, manifest: Manifest, tracker: Tracker, source: Path | None
) -> Decision | None:
    """From the recording, or else from the files that are on their way out. None with neither."""
    talk = [segment for segment in takedown.segments if within(takedown.stretches, segment)]
    if takedown.is_hole:
        talk = [Segment(p.start, p.end) for p in within(talk, _recognisable(*takedown.stretches))]
    talk = [*shifted(talk, takedown.shift_to(manifest.recordings) or 0)]
    try:
        with open_reader(manifest, source, tracker) as reader:
            text = reader.attempt(lambda: fingerprint_of(map(reader.read, talk), reader.rate))
    except RecordingError:
        names = {segment.path.name for segment in talk if segment.path}
        ours = [s.path for s in manifest.result.segments if s.path and s.path.name in names]
        files = [
            f for path in ours for f in (path, removal.hidden_path(manifest, path)) if f.exists()
        ]
        if not files:
            return None
        text = fingerprint_of((_decode(file, tracker) for file in files), _RATE)
    outline = outline_of(manifest.overview, talk)
    return Decision(kind="signature", about=takedown.id, signature=text, outline=outline)


def _recognisable(hole: Interval) -> Interval:
    """A few words alone cannot be known in a repeat. With the talk round them, they can."""
    context = _CONTEXT_SECONDS * (hole.duration < 2 * _CONTEXT_SECONDS)
    return Interval(hole.start - context, hole.end + context)


def _decode(file: Path, tracker: Tracker) -> Iterator[Pcm]:
    """What an edit has made unreadable holds no talk."""
    with (
        suppress(UnreadableError),
        Decoder(replace(probe(file, tracker), rate=_RATE), tracker) as decoder,
    ):
        yield from decoder


def listen(file: Path, fingerprint: Fingerprint, tracker: Tracker) -> list[Interval]:
    matcher = FingerprintMatcher([fingerprint], _RATE, tracker)
    for block in _decode(file, tracker):
        matcher.feed(block)
    return matcher.matches().get(fingerprint.name, [])


def _hide_strays(manifest: Manifest, fingerprint: Fingerprint, tracker: Tracker) -> None:
    """Files that go by its name and hold that sound, but that no manifest lists any more."""
    folder, lost = manifest.path.parent, manifest.path.with_stem(manifest.stem_asked_for)
    names = {*files_of(manifest.path), *(() if lost.exists() else files_of(lost))}
    for name in sorted(names - manifest.files.keys()):
        if name.endswith(".mp3") and listen(file := folder / name, fingerprint, tracker):
            removal.hide(manifest, [file, file.with_suffix(".vtt")])
