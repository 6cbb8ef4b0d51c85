import re
from zipfile import ZipFile

import splitter
from scripts.wordpress.build import build


def test_the_zip_has_each_file_that_the_plugin_loads_and_splitters_version(tmp_path):
    with ZipFile(build(tmp_path)) as plugin:
        main = plugin.read("radio-splitter/radio-splitter.php").decode()
        loaded = {f"radio-splitter{name}" for name in re.findall(r"__DIR__ \. '(.*)'", main)}
        assert loaded == {name for name in plugin.namelist() if "/class-" in name}
    assert re.search(r"Version: +(\S+)", main)[1] == splitter.__version__
