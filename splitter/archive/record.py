"""The file of the record of decisions: one JSON object a line, and only ever added to."""

import codecs
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from io import FileIO
from pathlib import Path

from splitter.archive import notices
from splitter.archive.decision import Decision, parse_decision, to_line
from splitter.archive.disk import flush, flush_folder, make_private
from splitter.archive.lock import Lock
from splitter.textfiles.encodings import read_json_text
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.progress import POLL_SECONDS

RECORD = ".splitter-decisions"
_LARGEST_BYTES, _LONGEST_LINE_BYTES = 2**30, 2**23
_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


def add(root: Path, *decisions: Decision) -> None:
    """All of them or none, and on the disk when this returns."""
    record = root / RECORD
    with os_errors_as(OutputError, record, "cannot be written"), _opened(record) as file:
        encoding, last = _mend_end(record, file)
        text, link = "\n" * (last[-1:] not in ("", "\n")), "first"
        with suppress(*_DAMAGE):
            link = parse_decision(json.loads(last)).link
        for each in decisions:
            text += to_line(chained := replace(each, previous=link))
            link = chained.link
        size, data = file.seek(0, os.SEEK_END), text.encode(encoding)
        try:
            while data:
                data = data[file.write(data) :]
        except OSError:
            file.truncate(size)
            raise
        flush(record)
        flush_folder(root)


@contextmanager
def _opened(record: Path) -> Iterator[FileIO]:
    lock = Lock(record.with_name(f"{RECORD}-lock"))
    while not lock.try_acquire():
        os.stat(record.parent)  # raises if the archive has gone
        time.sleep(POLL_SECONDS)
    try:
        with record.open("a+b", buffering=0) as file:
            make_private(record)
            yield file
    finally:
        lock.release()


def _mend_end(record: Path, file: FileIO) -> tuple[str, str]:
    """Set aside a line that a crash has left half written. Returns the encoding and the last line.

    An editor may have saved the record in another encoding.
    """
    file.seek(0)
    encoding = _WIDE.get(file.read(2), "utf-8")
    size = file.seek(0, os.SEEK_END)
    file.seek(max(0, size - _LONGEST_LINE_BYTES))
    tail = file.readall().decode(encoding, "replace").lstrip("\ufeff")
    whole, newline, rest = tail.rpartition("\n")
    if _is_torn(rest):
        aside = record.with_name(f"{RECORD}-torn")
        with aside.open("a", encoding="utf-8") as torn:
            make_private(aside)
            print(rest, file=torn)
        notice = (
            f"{record}: a crash left its last line half written, so that decision was never made. "
            f"Make it again. The line is set aside in {aside.name}."
        )
        notices.keep(record.parent, RECORD, [notice])
        file.truncate(size - len(rest.encode(encoding)))
        tail = whole + newline
    return encoding, tail[tail.rstrip().rfind("\n") + 1 :]


def _is_torn(unended: str) -> bool:
    with suppress(ValueError, RecursionError):
        json.loads(unended)
        return False
    return bool(unended.strip()) and unended.isascii()  # as all is that we write


def read_record(record: Path) -> tuple[list[Decision], str | None]:
    """What can be read of it, and why the rest cannot."""
    remedy = "Nothing is cut or published until it is mended, or put back from a backup."
    try:
        lines = read_json_text(record, _LARGEST_BYTES).split("\n")
    except SettingsError as error:
        return [], f"{error} {remedy}"
    if _is_torn(lines[-1]):  # or somebody is writing it just now
        lines.pop()
        with suppress(OSError), _opened(record) as file:
            _mend_end(record, file)
    found, fault = [], None
    for number, line in enumerate(lines, 1):
        try:
            found += [parse_decision(json.loads(line))] if line.strip() else []
        except _DAMAGE:
            fault = fault or f"{record}, line {number}: damaged, or from a newer splitter. {remedy}"
    return found, fault
