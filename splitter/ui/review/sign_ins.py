"""Who is signed in, and who has guessed too often. Both are forgotten when the service stops."""

import hmac
import secrets
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from splitter.station import staff

SESSION_SECONDS = 12 * 3600
_FREE_TRIES = {"name": 5, "known browser": 5, "address": 20}  # a whole station may share an address
_LONGEST_WAIT_SECONDS, _FORGIVEN_SECONDS = 300, 3600
_HASHES_AT_A_TIME = 2
_LONGEST_NAME = 200  # to normalise a very long one takes minutes
_MOST_PEOPLE = 20  # who share a browser


class _Session(NamedTuple):
    name: str
    hashed: str
    ends: float


class SignIns:
    def __init__(self, archive: Path, clock: Callable[[], float] = time.time) -> None:
        self._archive, self._clock = archive, clock
        self._sessions: dict[str, _Session] = {}
        self._tries: dict[tuple[str, str], tuple[int, float]] = {}
        self._turn, self._hashing = threading.Lock(), threading.Semaphore(_HASHES_AT_A_TIME)

    def who(self, token: str) -> str | None:
        """A session ends with its account, and with a change of its password."""
        session = self._sessions.get(token)
        if not session or session.ends < self._clock():
            return None
        is_valid = staff.read_accounts(self._archive).get(session.name) == session.hashed
        return session.name if is_valid else None

    def sign_in(
        self, typed: str, password: str, address: str, earlier: str = ""
    ) -> tuple[str | None, float]:
        """A new session's token; or none, and the seconds to wait before a try even counts.

        A token also shows who has signed in with that browser. With such an `earlier` one, a
        person's tries are counted apart, so that a stranger's guesses cannot keep them out.
        """
        accounts, typed = staff.read_accounts(self._archive), typed[:_LONGEST_NAME]
        name, proofs = staff.name_in(accounts, typed), earlier.split(".")[1 : 1 + _MOST_PEOPLE]
        proof = _proof_for(accounts.get(name or "", secrets.token_hex()))
        by_name, by_address = ("name", staff.folded(typed)), ("address", address)
        if any(hmac.compare_digest(proof.encode(), each.encode()) for each in proofs):
            by_name = by_address = ("known browser", staff.folded(typed))
        if wait := self._count(by_name, by_address):
            return None, wait
        with self._hashing:
            if not staff.is_password(accounts.get(name or ""), password) or not name:
                return None, 0
        with self._turn:
            others = (
                each for each in proofs if each != proof and each.isascii() and each.isalnum()
            )
            now, token = self._clock(), ".".join([secrets.token_urlsafe(32), proof, *others])
            count, last = self._tries.get(by_address, (1, now))
            self._tries |= {by_address: (count - 1, last)} | {by_name: (0, now)}
            self._sessions = {key: each for key, each in self._sessions.items() if each.ends > now}
            self._sessions[token] = _Session(name, accounts[name], now + SESSION_SECONDS)
        return token, 0

    def sign_out(self, token: str) -> None:
        with self._turn:
            self._sessions.pop(token, None)

    def _count(self, *keys: tuple[str, str]) -> float:
        """Each try counts as wrong until it proves right, so many at once gain nothing."""
        with self._turn:
            now = self._clock()
            self._tries = {k: v for k, v in self._tries.items() if v[1] > now - _FORGIVEN_SECONDS}
            tries = {key: self._tries.get(key, (0, now)) for key in keys}
            wait = max(last + _pause(n - _FREE_TRIES[k[0]]) - now for k, (n, last) in tries.items())
            if wait <= 0:
                self._tries |= {key: (count + 1, now) for key, (count, _) in tries.items()}
            return max(0, wait)


def _proof_for(hashed: str) -> str:
    """Only the accounts' file can give it, and it ends with the password."""
    return hmac.digest(hashed.encode(), b"known browser", "sha256").hex()[:24]


def _pause(too_many: int) -> float:
    return 0 if too_many < 0 else min(_LONGEST_WAIT_SECONDS, 2.0 ** min(too_many + 1, 20))
