"""The clock, against a station whose every packet says when it aired."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter.audio.packets import Packet, seconds_of
from splitter.sources.live.clock import AirClock, Opening, Timing, place

STEP, ZERO = 0.25, 1_700_000_000


class Station:
    def __init__(self, timing=Timing.ARRIVAL):
        self.clock, self.now, self.timing = AirClock(), 1000, timing  # in steps
        self.recorded, self.seams, self.sent = [], 0, []
        self.unproved, self.is_new = 0, False

    def send(self, numbers, encoder="a"):
        if numbers and self.is_new:  # with no overlap, nothing proves that it follows on
            self.unproved += not self.sent or numbers[0] > self.sent[-1]
            self.is_new = False
        # A recording only grows, so a gap in it cannot be filled later.
        self.sent += [n for n in numbers if not self.sent or n > self.sent[-1]]
        packets = [Packet(f"{encoder} {n}".encode(), STEP, ".mp3", 8000) for n in numbers]
        self.keep(self.clock.add(packets, ZERO + self.now * STEP))

    def keep(self, placed):
        if placed and placed.packets:
            self.seams += not placed.follows
            for index, packet in enumerate(placed.packets):
                number = int(packet.data.split()[1])
                self.recorded.append((number, placed.start - ZERO + (index - number) * STEP))

    def connect(self, burst, encoder="a"):
        self.clock.open(Opening(self.timing))
        self.is_new = True
        self.send(range(self.now - burst, self.now), encoder)

    def play(self, steps, encoder="a"):
        for _ in range(steps):
            self.now += 1
            self.send([self.now - 1], encoder)

    def stall(self, steps):
        self.now += steps
        self.send(range(self.now - steps, self.now))

    def flood(self, steps, speed):
        for step in range(steps):
            self.now += 1
            self.send(range(-(step + 1) * speed, -step * speed), "fallback")

    def drop(self, steps=0):
        self.keep(self.clock.close(ZERO + self.now * STEP))
        self.now += steps

    @property
    def aired(self):
        return [(number, error) for number, error in self.recorded if number >= 0]


connections = st.lists(
    st.tuples(st.integers(0, 80), st.integers(0, 60), st.integers(0, 39), st.integers(1, 200)),
    min_size=1,
    max_size=6,
)


@given(connections)
def test_through_bursts_stalls_and_drops_every_second_is_recorded_once_at_its_time(history):
    station = Station()
    for burst, plays, stalls, away in history:
        station.connect(burst)
        station.play(plays)
        station.stall(stalls)
        station.drop(away)
    assert [number for number, _ in station.recorded] == station.sent
    assert all(abs(error) < 0.3 for _, error in station.recorded)
    assert station.seams == station.unproved


@given(st.integers(1, 400), st.integers(8, 100), st.booleans())
def test_a_fallback_file_costs_no_airtime_and_leaves_the_clock_right(steps, speed, drops):
    station = Station()
    station.connect(16)
    station.play(40)
    station.flood(steps, speed)
    if drops:
        station.drop(1)
        station.connect(0)
    back = station.now
    station.play(100)
    station.drop()
    assert [n for n, _ in station.aired if n >= back + 3] == [*range(back + 3, back + 100)]
    surplus = steps * (speed - 1) * STEP
    assert abs(station.aired[-1][1]) <= (1 if surplus > 11 else surplus + STEP)


def test_a_start_during_the_fallback_is_put_right_when_the_station_is_back():
    station = Station()
    station.connect(0)
    station.flood(100, 50)
    station.play(100)
    assert station.aired[-1][1] == pytest.approx(0, abs=1)


def test_a_spare_server_with_other_bytes_doubles_nothing():
    station = Station()
    station.connect(30)
    station.play(40)
    station.drop(4)
    station.connect(30, "b")
    station.play(40, "b")
    assert [number for number, _ in station.recorded] == [*range(970, station.now)]


def test_a_pause_at_the_source_is_a_gap():
    station = Station()
    station.connect(8)
    station.play(40)
    station.now += 30
    station.play(40)
    assert (station.seams, max(abs(error) for _, error in station.recorded) < 0.3) == (2, True)


def test_a_pipe_may_come_at_any_speed():
    station = Station(Timing.NOTHING)
    station.connect(0)
    station.play(40)
    station.flood(100, 900)
    assert (len(station.recorded), station.seams) == (90_040, 1)


def test_a_sound_cards_drift_is_made_good():
    clock, packet, now = AirClock(), Packet(b"", 1, ".mp3", 8000), ZERO
    clock.open(Opening(Timing.NOTHING))
    for _ in range(50_000):
        placed = clock.add([packet], now := now + 1.0001)
    assert (placed.follows, clock.end) == (True, pytest.approx(now, abs=0.1))


@given(st.lists(st.floats(0, 3), max_size=30), st.floats(-60, 60), st.integers(0, 30))
def test_only_hasty_sound_is_left_out_and_no_more_than_must_be(lengths, start, hasty):
    packets, hasty = [Packet(b"", s, ".ogg", 8000) for s in lengths], min(hasty, len(lengths))
    placed = place(packets, start, 0, hasty=hasty)
    count = len(packets) - len(placed.packets)
    assert count <= hasty
    assert placed.surplus == pytest.approx(seconds_of(packets[:count]))
    assert not count or start + seconds_of(packets[: count - 1]) < 1e-9
    assert placed.start >= 0 or count == hasty
