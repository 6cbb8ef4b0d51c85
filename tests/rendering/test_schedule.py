from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from splitter.rendering.schedule import longest_job_first
from splitter.values.intervals import Interval, total


def test_the_longest_goes_first_and_each_to_the_lightest_queue():
    queues = longest_job_first([Interval(0, n) for n in (2, 7, 3, 5, 4)], 2)
    assert [[job.end for job in queue] for queue in queues] == [[7, 3], [5, 4, 2]]


@given(st.lists(st.integers(1, 500), min_size=1), st.integers(1, 8))
def test_every_job_is_dealt_once_and_the_loads_are_even(lengths, workers):
    jobs = [Interval(0, length) for length in lengths]
    queues = longest_job_first(jobs, workers)
    assert Counter(job for queue in queues for job in queue) == Counter(jobs)
    assert len(queues) == min(workers, len(jobs))
    heaviest = max(queues, key=total)
    assert total(heaviest) - heaviest[-1].duration <= min(map(total, queues))
