from datetime import UTC, datetime
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from splitter import Settings
from splitter.sources.schedule import airings, as_they_aired
from splitter.values.broadcast import PastAiring

DAY, FIRST = 86_400, datetime(2024, 3, 4, tzinfo=UTC).timestamp()


@st.composite
def schedules(draw):
    hours = sorted(draw(st.lists(st.integers(0, 23), min_size=2, max_size=5, unique=True)))
    shows = zip(draw(st.permutations("ABCD")), pairwise(hours), strict=False)
    tables = [{"name": n, "start": f"{a:02}:00", "end": f"{b:02}:00"} for n, (a, b) in shows]
    return Settings(programmes=tables, timezone="UTC")


def fortnight(settings):
    return airings(settings, FIRST, FIRST + 14 * DAY, None, print)


@given(schedules(), schedules())
def test_a_new_schedule_changes_no_past_airing_and_holds_from_the_next_day(old, new):
    change = FIRST + 7 * DAY
    aired = [each for each in fortnight(old) if FIRST <= each.start < change]
    past = [PastAiring(each.name, each.start, each.end, "", "", 0) for each in aired]
    assert as_they_aired(fortnight(old), past, old) == fortnight(old)
    found, names = as_they_aired(fortnight(new), past, new), {p.name for p in new.programmes}
    assert all(earlier.end <= later.start for earlier, later in pairwise(found))
    assert {each for each in aired if each.name in names} <= {*found}
    assert [e for e in found if e.start >= change] == [
        e for e in fortnight(new) if e.start >= change
    ]
