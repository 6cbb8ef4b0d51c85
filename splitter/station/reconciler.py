"""Make all that is public follow from the record: the shows' files, the sites and their copies.

It goes by what is really there, and removes before it adds. So any run finishes what another has
begun, and mends what a backup has undone.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.pipeline.enforcing import enforce, record_early_choices
from splitter.pipeline.filing import held_notice
from splitter.pipeline.screening import cut_the_rest, screen
from splitter.publishing import publisher
from splitter.publishing.publication import Publication
from splitter.uploading.copies import Copy, copies_of, whole_address
from splitter.uploading.marker import add_copy_line, current_address
from splitter.values.errors import noting
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

_GIVEN_UP = (
    "is no longer kept up to date. A takedown removes the show's audio, transcripts and page "
    "there, but not its words from the search."
)


@dataclass
class Outcome:
    """The `repeats` are the manifests of shows that were found to have withdrawn talk."""

    sites: dict[Path, Publication] = field(default_factory=dict)
    repeats: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def all_warnings(self) -> list[str]:
        found = (
            f"{path}: it held talk that was withdrawn, which is now gone." for path in self.repeats
        )
        of_sites = (warning for site in self.sites.values() for warning in site.warnings)
        return [*dict.fromkeys([*of_sites, *found, *self.warnings])]


@dataclass
class Reconciler:
    """For the archive's folder, the sites above it, and those above any show that changes.

    With `settings`, the folder is published as they say, and `upload` is its copy from now on.
    Without, each site stays as it was set. `source` is where a recording is now.
    Each step is tried whatever became of the one before it. One serves for one call.
    """

    archive: Archive
    tracker: Tracker
    settings: Settings | None = None
    upload: str | None = None
    source: Path | None = None
    outcome: Outcome = field(default_factory=Outcome, init=False)

    def reconcile(self, shows: Iterable[Path] = (), *, adopt: bool = False) -> Outcome:
        """`shows` has the manifests on which a person has just decided."""
        archive, done = self.archive, self.outcome
        searching, writing = self.tracker.divide([1, 4])
        changed = self._remove([*shows])
        self._search(searching)
        for copy in self._copies_of(archive) if adopt else ():
            with noting(done.faults):
                held = copy.adopt(searching) if copy.is_current else []
                done.warnings += (f"{each.path}: {held_notice(each)}" for each in held)
        self._publish(self._remove(changed) if done.repeats or adopt else changed, writing)
        return self._concluded()

    def take_down(self, shows: Iterable[Path]) -> Outcome:
        """The first half of `reconcile`, so that a takedown need not wait for the search."""
        self._publish(self._remove([*shows]), Tracker())  # a stop must not leave it in the feed
        faults = self.outcome.faults
        if faults and not any("STILL PUBLIC" in fault for fault in faults):
            faults.append("The talk is STILL PUBLIC in a feed or a search, until that is mended.")
        return self._concluded()

    def take_down_repeats(self) -> Outcome:
        """The second half."""
        self._search(self.tracker)
        if repeats := self.outcome.repeats:
            self._publish(self._remove(repeats), Tracker())
        return self._concluded()

    def _search(self, tracker: Tracker) -> None:
        done = self.outcome
        with noting(done.faults):
            if not self.archive.decisions().fault:
                record_early_choices(self.archive)
                done.repeats += screen(self.archive, done.faults, tracker.doing("searching"))

    def _concluded(self) -> Outcome:
        """A repeat has lost whole segments. What is not withdrawn of those now comes back."""
        done, quiet, recut = self.outcome, replace(self.tracker, callback=None), list[Path]()
        for path in done.repeats:
            with noting(done.faults):
                recut += [path] * cut_the_rest(path, quiet)
        if recut:
            self._publish(recut, quiet)
        return replace(done, faults=[*dict.fromkeys(done.faults)])

    def _remove(self, shows: list[Path]) -> list[Path]:
        """Returns those manifests, and all that have changed."""
        faults, failed = self.outcome.faults, set[str]()

        def from_copies(manifests: list[Path]) -> None:
            for copy in (c for site in self._sites(manifests) for c in self._copies_of(site)):
                if copy.address not in failed:
                    with noting(faults):
                        failed.add(copy.address)
                        copy.take_down(self.tracker)
                        failed.remove(copy.address)

        if shows:  # first, as a run may hold a show's lock for minutes
            from_copies(shows)
        shows = [*shows, *enforce(self.archive, faults, self.tracker, self.source)]
        from_copies(shows)
        return shows

    def _publish(self, shows: list[Path], tracker: Tracker) -> None:
        done = self.outcome
        writing, sending = tracker.divide([1, 1])
        for site in self._sites(shows):
            public, own = None, self.settings if site is self.archive else None
            with noting(done.faults):
                if own and own.base_url:
                    site.check()
                    own = replace(own, upload=self._address_of(site) or None)
                    public = publisher.publish(site, own, writing.doing("publishing"))
                else:
                    public = publisher.refresh(site, writing.doing("publishing"))
            if public:
                done.sites[site.folder] = public
                self._upload(site, public, sending.doing("uploading"))
        done.faults += filter(None, [self.archive.decisions().fault])

    def _upload(self, site: Archive, public: Publication, tracker: Tracker) -> None:
        faults, before = self.outcome.faults, current_address(site)
        with noting(faults):
            copies = [each for each in self._copies_of(site) if each.is_current]
            for copy in copies:
                if not any(fault.startswith(f"{copy.address}: ") for fault in faults):
                    copy.update(public, tracker)
            if before and not copies:
                add_copy_line(site, "")
        if before and before != current_address(site):
            self.outcome.warnings.append(f"{before}: {_GIVEN_UP}")

    def _sites(self, shows: list[Path]) -> list[Archive]:
        """The folders that may be sites with those shows in them."""
        archive = self.archive
        own = archive.root / archive.name_of(archive.folder / "_")
        places = [archive.root / archive.name_of(path) for path in shows]
        places += [] if self.settings else [own]
        above = sorted({folder for place in places for folder in place.parents} - {own.parent})
        return [archive, *(Archive(folder) for folder in above if publisher.is_site(folder))]

    def _copies_of(self, site: Archive) -> list[Copy]:
        with noting(self.outcome.faults):
            return copies_of(site, self._address_of(site))
        return []

    def _address_of(self, site: Archive) -> str:
        if site is self.archive and self.upload is not None:
            return self.upload and whole_address(self.upload)
        return current_address(site)
