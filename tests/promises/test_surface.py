from tests.promises.surface import PROMISED, surface


def test_what_was_promised_still_holds_and_nothing_is_public_by_accident():
    """A line may be added to `surface.txt`, but none may ever be changed or removed."""
    promised, present = {*PROMISED.read_text().splitlines()}, surface()
    assert sorted(promised - present) == [], "broken"
    assert sorted(present - promised) == [], "new, and to be promised"
