import re
from collections import Counter

from tests.support import ROOT


def test_a_class_name_means_one_thing_in_the_whole_package():
    sources = (file.read_text("utf-8") for file in (ROOT / "splitter").rglob("*.py"))
    counts = Counter(name for text in sources for name in re.findall(r"^class (\w+)", text, re.M))
    assert len(counts) > 100
    assert [name for name, count in counts.items() if count > 1] == []
