"""What is made from a show's transcripts and chapters. Only shows that have changed are read."""

import html
import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass

from splitter.archive.archive import Archive
from splitter.archive.index import stamp_of
from splitter.archive.tree import SITE_DATA
from splitter.publishing.assets import Assets
from splitter.publishing.language import Language
from splitter.publishing.listing import Item, Listing
from splitter.publishing.quotes import summary
from splitter.publishing.search import date_terms, exact_term, terms
from splitter.publishing.titles import label_of, name_of
from splitter.textfiles.webvtt import Cue, read_cues
from splitter.values.errors import SettingsError
from splitter.values.text import clock_time


@dataclass(frozen=True)
class Wording:
    """One show's. `asset` has its parts for the search, and the `faults` are by file name.

    An episode's `chapters` are an asset too, and its `contents` say the same in lines of HTML,
    with the records between them.
    The `stamp` changes with all that is published of it. Its `summary` is a sentence that was said.
    """

    stamp: str
    asset: str | None
    chapters: str | None
    contents: list[str]
    faults: dict[str, str | None]
    summary: str


def cues_in(show: Listing, item: Item | None, faults: dict[str, str | None]) -> list[Cue]:
    file = show.transcript_of(item)
    try:
        return read_cues(file) if file else []
    except SettingsError as error:
        assert file
        faults[file.name] = str(error) if file.exists() else None
        return []


def played_lines(show: Listing, index: int, language: Language) -> list[str]:
    """As HTML, of the records before that part."""
    lines = (language.say("played", track=name) for name in show.played_before(index))
    return [html.escape(line, quote=False) for line in lines]


class Wordings:
    def __init__(self, archive: Archive, assets: Assets) -> None:
        self._index, self._assets = archive.index, assets
        site = archive.name_of(archive.folder / SITE_DATA)
        self._kinds = f"words in {site}", f"terms in {site}"
        self._earlier = self._index.all(self._kinds[0])
        self._new: list[tuple[str, str, object]] = []
        self._new_terms: dict[str, tuple[str, str]] = {}
        self._used: set[str] = set()
        self.warnings: list[str] = []

    def has_changed(self, show: Listing) -> bool:
        return self._earlier.get(show.identity, ("", None))[0] != show.state_of_words

    def of(self, show: Listing, language: Language) -> Wording:
        inputs = (show.state, show.state_of_words, language.code, [p.title for p in show.parts])
        stamp = stamp_of(inputs)[:20]
        known = None if self.has_changed(show) else Wording(*self._earlier[show.identity][1])
        if not known or known.stamp != stamp or not self._keep(known.asset, known.chapters):
            known = self._read(show, language, stamp)
            self._new.append((show.identity, show.state_of_words, astuple(known)))
        self.warnings += (
            f"{fault} It is left out of the feed and the search."
            for fault in filter(None, known.faults.values())
        )
        self._used.add(show.identity)
        return known

    def terms_of(self, show: Listing, wording: Wording, language: Language) -> str:
        """For the search, with spaces between them."""
        if show.identity in self._new_terms:
            return self._new_terms[show.identity][1]
        known: str = self._index.get(self._kinds[1], show.identity, wording.stamp)
        return known or _terms(show, [cues_in(show, part, {}) for part in show.parts], language)

    def save(self) -> None:
        self._index.put(self._kinds[0], self._new)
        self._index.put(self._kinds[1], [(key, *each) for key, each in self._new_terms.items()])
        self._index.forget(self._earlier.keys() - self._used, *self._kinds)

    def _keep(self, *addresses: str | None) -> bool:
        return all(map(self._assets.keep, filter(None, addresses)))

    def _read(self, show: Listing, language: Language, stamp: str) -> Wording:
        faults, asset, chapters, contents = dict[str, str | None](), None, None, list[str]()
        *said, _ = (cues_in(show, item, faults) for item in (*show.parts, show.episode))
        self._new_terms[show.identity] = stamp, _terms(show, said, language)
        labels = [label_of(show, part, language) for part in show.parts]
        if any(said) or show.notes or any(part.title for part in show.parts):
            timed = ([(round(c.start, 2), round(c.duration, 1), c.text) for c in p] for p in said)
            numbers = (part.number for part in show.parts)
            names = (name_of(show, *each, language) for each in zip(show.parts, said, strict=True))
            asset = self._assets.add_data([show.notes, *zip(numbers, names, timed, strict=True)])
        if show.episode:
            starts = [*zip((part.episode_start for part in show.parts), labels, strict=True)]
            rows = [{"startTime": round(start, 2), "title": label} for start, label in starts]
            # Not .json, which a server that is given the whole archive has been told to refuse.
            data = json.dumps({"version": "1.2.0", "chapters": rows}).encode()
            chapters = self._assets.add(data, ".chapters")
            for index, (at, label) in enumerate(starts):
                contents += played_lines(show, index, language)
                line = f"({clock_time(at):0>5}) {html.escape(label, quote=False)}"
                contents += [line] * bool(len(starts) > 1 or show.tracks)
            contents += played_lines(show, len(starts), language)
        keywords = [word for part in show.parts for word in part.keywords[:5]]
        return Wording(stamp, asset, chapters, contents, faults, summary(said, keywords))


def _terms(show: Listing, said: Sequence[Sequence[Cue]], language: Language) -> str:
    keywords = [word for part in show.parts for word in part.keywords]
    texts = [show.title, show.date, language.day(show.date), language.month(show.date), show.notes]
    texts += (*keywords, *(part.title for part in show.parts))
    texts += (" ".join(cue.text for cue in cues) for cues in said)
    found = (term for text in texts for term in terms(text))
    return " ".join(sorted({*found, *map(exact_term, keywords), *date_terms(show.date)}))
