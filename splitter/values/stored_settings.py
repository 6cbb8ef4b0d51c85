"""The settings that a show was cut with: as its manifest stores them, and against today's."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

from splitter.values.options import Group
from splitter.values.settings import (
    NAMES,
    OPTIONS,
    Files,
    Input,
    Matching,
    Segmentation,
    Settings,
    Tags,
    Transcripts,
    names_in,
)


def _binding(*groups: type) -> list[str]:
    """All but `names`: a new presenter is no reason to transcribe a whole archive again."""
    return [name for name in names_in(*groups) if name != "names"]


def recorded(settings: Settings) -> dict[str, Any]:
    """The settings that shape the output, by key, as a manifest stores them."""
    names = _binding(Input, Segmentation, Matching, Files, Tags, Transcripts)
    return {OPTIONS[name][0].key: getattr(settings, name) for name in names}


def _in_force(settings: Segmentation) -> dict[str, Any]:
    """The values of those settings whose defaults follow from others."""
    return {
        "remove_beds": settings.removes_beds,
        "strict": settings.is_strict,
        "min_segment_seconds": settings.shortest_seconds,
    }


def with_defaults(settings: Settings) -> Settings:
    return replace(settings, **_in_force(settings))


def defaulted(settings: Settings) -> tuple[str, ...]:
    """The keys of those among them that nobody has chosen."""
    return tuple(OPTIONS[n][0].key for n in _in_force(settings) if getattr(settings, n) is None)


def finds_alike(settings: Settings, earlier: Settings, defaulted_then: Collection[str]) -> bool:
    """Whether the user has changed nothing about finding talk. A new default is no such change."""
    now, then = (vars(each) | _in_force(each) for each in (settings, earlier))
    unchosen = {NAMES[key] for key in defaulted(settings) if key in defaulted_then}
    return all(now[name] == then[name] for name in names_in(Segmentation) if name not in unchosen)


def alike(one: Group, other: Group, *groups: type) -> bool:
    values = _values_in(*groups)
    return bool(values(one) == values(other))


@lru_cache
def _values_in(*groups: Any) -> "attrgetter[object]":
    return attrgetter(*_binding(*groups))


def adopting(settings: Settings, source: Group, group: type[Group]) -> Settings:
    return replace(settings, **{name: getattr(source, name) for name in names_in(group)})


def from_recorded(values: Mapping[str, Any]) -> Settings:
    """The inverse of `recorded`. A setting that is newer than the manifest has its default."""
    return _checked(*((NAMES[key], value) for key, value in values.items() if key in NAMES))


@lru_cache(maxsize=64)  # most of an archive's manifests have the same
def _checked(*values: tuple[str, Any]) -> Settings:
    return Settings(**dict(values))
