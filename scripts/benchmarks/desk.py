"""The inbox as a service, with ten people at work in it."""

import statistics
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import requests

from scripts.benchmarks.measuring import SPLITTER, best, looped, once
from splitter.station import staff

_PEOPLE, _CHUNK_SECONDS, _PASSWORD = 10, 4, "only for this benchmark"


class _Person:
    def __init__(self, address: str) -> None:
        self.session, self.waits = requests.Session(), list[float]()
        self.session.trust_env = False
        self.session.post(f"{address}sign-in", {"name": "Ann", "password": _PASSWORD})
        self.show = f"{address}{self.session.get(f'{address}inbox').json()['shows'][0]['key']}/"

    def ask(self, path: str, body: object = None) -> requests.Response:
        answer = self.session.request("POST" if body else "GET", self.show + path, json=body)
        answer.raise_for_status()
        return answer

    def listen(self, at: float, goes_on: Callable[[float], bool]) -> None:
        """As the page does: a few seconds at a time, in real time."""
        while goes_on(_CHUNK_SECONDS):
            self.waits.append(self.ask(f"audio?start={at}&end={at + 4}").elapsed.total_seconds())
            self.ask("state")
            at += _CHUNK_SECONDS

    def nudge(self) -> tuple[float, float]:
        """The seconds until the page has its answer, and until all is done."""
        show, began = self.ask("show").json(), time.perf_counter()
        show["segments"][0]["start"] += 0.1
        saving: Any = self.ask("save", {key: show[key] for key in ("segments", "revision")}).json()[
            "saving"
        ]
        answered = time.perf_counter() - began
        while not saving["has_ended"]:
            time.sleep(0.1)
            saving = self.ask(f"state?saving={saving['id']}").json()["saving"]
        assert not saving["error"]
        return answered, time.perf_counter() - began


@contextmanager
def _listening(address: str, count: int) -> Iterator[list[_Person]]:
    people, stop = [_Person(address) for _ in range(count)], threading.Event()
    with ThreadPoolExecutor(count) as pool:
        work = [
            pool.submit(person.listen, 300 * n, lambda seconds: not stop.wait(seconds))
            for n, person in enumerate(people)
        ]
        try:
            yield people
        finally:
            stop.set()
        for each in work:
            each.result()


def desk(show: Path, scratch: Path) -> None:
    hour, out = looped(show, 1, scratch), scratch / "out"
    once(*SPLITTER, hour, out)
    staff.add(out, "Ann", _PASSWORD)
    command = [*SPLITTER, "review", str(out), "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as service:
        assert service.stdout
        address = service.stdout.readline().strip()
        try:
            for count in (1, _PEOPLE):
                with _listening(address, count) as people:
                    cron = best(*SPLITTER, hour, scratch / "cron", "--force").wall
                    answered, done = _Person(address).nudge()
                waits = [wait for person in people for wait in person.waits]
                print(
                    f"{count} listening: sound comes in {statistics.median(waits):.2f} s "
                    f"(at worst {max(waits):.2f}), another hour is cut in {cron:.1f} s, "
                    f"and a save is answered in {answered:.1f} s and done in {done:.1f} s"
                )
        finally:
            service.terminate()
