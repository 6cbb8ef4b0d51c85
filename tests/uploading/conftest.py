from contextlib import closing

import pytest

from tests.support import public_files
from tests.uploading.servers import Folder, Minio, Sshd

SERVERS = [pytest.param(server, marks=pytest.mark.slow) for server in (Sshd, Minio)]
everywhere = pytest.mark.parametrize("place", [Folder, *SERVERS], indirect=True)


@pytest.fixture
def place(request, tmp_path):
    server = getattr(request, "param", Folder)(tmp_path)
    server.close = server.stop
    with closing(server):
        server.start()
        yield server


def public(station):
    return {
        p.relative_to(station.out).as_posix(): p.read_bytes() for p in public_files(station.out)
    }
