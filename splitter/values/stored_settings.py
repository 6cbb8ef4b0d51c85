"""The settings that a show was cut with: as its manifest stores them, and against today's."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

from splitter.values.options import Group
from splitter.values.settings import (
    NAMES,
    OPTIONS,
    Files,
    Finding,
    Input,
    Settings,
    Spots,
    Tags,
    Transcripts,
    names_in,
)


def recorded(settings: Settings) -> dict[str, Any]:
    """The settings that shape the output, by key, as a manifest stores them."""
    names = names_in(Input, Finding, Spots, Files, Tags, Transcripts)
    return {OPTIONS[name][0].key: getattr(settings, name) for name in names}


def alike(one: Group, other: Group, *groups: type) -> bool:
    values = _values_in(*groups)
    return bool(values(one) == values(other))


@lru_cache
def _values_in(*groups: Any) -> "attrgetter[object]":
    return attrgetter(*names_in(*groups))


def adopting(settings: Settings, source: Group, group: type[Group]) -> Settings:
    return replace(settings, **{name: getattr(source, name) for name in names_in(group)})


def from_recorded(values: Mapping[str, Any]) -> Settings:
    """The inverse of `recorded`. A setting that is newer than the manifest has its default."""
    return _checked(*((NAMES[key], value) for key, value in values.items() if key in NAMES))


@lru_cache(maxsize=64)  # most of an archive's manifests have the same
def _checked(*values: tuple[str, Any]) -> Settings:
    return Settings(**dict(values))
