"""The site's structure: the station and each programme, and the shows that they list."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import quote

from splitter.archive.index import stamp_of
from splitter.archive.pages import FEED
from splitter.publishing.channel import Channel
from splitter.publishing.language import Language, language_of
from splitter.publishing.listing import Listing
from splitter.publishing.wording import Wording

_APPS = {
    "Apple Podcasts": "podcast://{bare}",
    "Pocket Casts": "pktc://subscribe/{bare}",
    "Overcast": "overcast://x-callback-url/add?url={quoted}",
    "AntennaPod": "https://antennapod.org/deeplink/subscribe?url={quoted}",
    "Podcast Addict": "podcastaddict://{bare}",
    "Castro": "castro://subscribe/{bare}",
}


@dataclass(eq=False)
class Section:
    """The whole station, or one programme. Its shows are newest first."""

    channel: Channel
    page: str
    thumbnail: str | None
    icon: str | None
    shows: list["Published"] = field(default_factory=list)

    @cached_property
    def language(self) -> Language:
        return language_of(self.channel.language)

    @cached_property
    def stamp(self) -> str:
        return stamp_of([self.channel, self.page, self.thumbnail, self.icon])[:20]

    @property
    def feed(self) -> str:
        return f"{self.channel.base}{self.channel.place}{FEED}"

    @property
    def apps(self) -> dict[str, str]:
        forms = {"bare": self.feed.partition("://")[2], "quoted": quote(self.feed, safe="")}
        return {name: link.format(**forms) for name, link in _APPS.items()}

    @cached_property
    def months(self) -> dict[str, list["Published"]]:
        months: dict[str, list[Published]] = {}
        for each in self.shows:
            months.setdefault(each.show.date[:7], []).append(each)
        return months

    @property
    def has_words(self) -> bool:
        return any(each.show.transcripts for each in self.shows)

    def page_of(self, month: str) -> str:
        return f"{self.channel.place}month-{month}.html"


@dataclass(frozen=True)
class Published:
    """A show with its place on the site. `section` is its programme's, or else the station's."""

    show: Listing
    page: str
    section: Section
    wording: Wording
    artwork: str | None
    thumbnail: str | None

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.page, self.section.stamp, self.wording.stamp, self.thumbnail or ""

    @property
    def title(self) -> str:
        """Without the date and time that a file's name has given it, as `when` stands beside it."""
        bare = re.sub(
            rf"[\s,_-]*{self.show.date}([\sT_-]\d\d([:.-]?\d\d){{1,2}}Z?)?\b", "", self.show.title
        )
        return bare.strip(" ,_-") or self.section.channel.title

    @property
    def when(self) -> str:
        day = self.section.language.day(self.show.date)
        return f"{day}, {self.show.aired:%H:%M}" if self.show.aired else day

    @property
    def seconds(self) -> float:
        return sum(part.duration for part in self.show.parts)

    @property
    def summary(self) -> str:
        return self.show.notes or self.wording.summary


def commonest_keywords(shows: Iterable[Published], count: int) -> list[str]:
    """Of those that are equally common, each part's best come first."""
    parts = [part for each in shows for part in each.show.parts]
    ranked = sorted((pair for p in parts for pair in enumerate(p.keywords)), key=lambda p: p[0])
    spellings = {word.casefold(): word for _, word in reversed(ranked)}
    counts = Counter(word.casefold() for _, word in ranked)
    return [spellings[word] for word, _ in counts.most_common(count)]
