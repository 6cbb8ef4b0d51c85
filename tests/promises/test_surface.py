from tests.promises.surface import PROMISED, surface


def test_what_the_manual_shows_is_promised_and_still_holds():
    """A line may leave `surface.txt` only with an upgrade step in `docs/changelog.md`."""
    promised, present = {*PROMISED.read_text().splitlines()}, surface()
    assert sorted(promised - present) == [], "broken"
    assert sorted(present - promised) == [], "new, and to be promised"
