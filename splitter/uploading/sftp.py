"""An SFTP server, reached as `ssh` would: by `~/.ssh/config`, its keys and its known hosts."""

import asyncio
import os
import posixpath
import re
from collections.abc import Awaitable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, BinaryIO, TypeVar
from urllib.parse import unquote, urlsplit

from splitter.uploading.destination import PART
from splitter.values.errors import import_extra

if TYPE_CHECKING:
    import asyncssh
else:
    asyncssh = import_extra("asyncssh", "upload")

T = TypeVar("T")
_CONNECT_SECONDS, _STALL_SECONDS = 20, 120
_CHUNK_BYTES = 2**20


@contextmanager
def open_sftp(address: str) -> Iterator["SftpDestination"]:
    parts = urlsplit(address, allow_fragments=False)
    host, user = parts.hostname or "", unquote(parts.username or "")

    async def log_in() -> asyncssh.SSHClientConnection:
        try:
            return await asyncssh.connect(
                host, parts.port or (), username=user or (), connect_timeout=_CONNECT_SECONDS
            )
        except asyncssh.HostKeyNotVerifiable:
            raise OSError(
                "its host key is unknown, or has changed. Check it by logging in once with ssh, as "
                "this user"
            ) from None
        except asyncssh.PermissionDenied:
            raise OSError("it accepts none of this user's SSH keys") from None
        except ValueError as error:
            raise OSError(f"a file in ~/.ssh cannot be used: {error}") from None

    with asyncio.Runner() as runner:
        connection = _await(runner, log_in())
        try:
            root = re.sub("^(/~(?=/|$)|$)", ".", unquote(parts.path))  # /~ is the home folder
            yield SftpDestination(runner, _await(runner, connection.start_sftp_client()), root)
        finally:
            connection.abort()
            with suppress(OSError):
                _await(runner, connection.wait_closed())


def _await(runner: asyncio.Runner, step: Awaitable[T]) -> T:
    try:
        return runner.get_loop().run_until_complete(asyncio.wait_for(step, _STALL_SECONDS))
    except TimeoutError:
        raise OSError("it does not answer") from None
    except asyncssh.SFTPNoSuchFile as error:
        raise FileNotFoundError(error.reason.lower()) from None
    except asyncssh.SFTPFailure:
        raise OSError("it refuses, as a server does when its disk is full") from None
    except asyncssh.Error as error:
        raise OSError(error.reason.lower()) from None


class SftpDestination:
    def __init__(self, runner: asyncio.Runner, client: "asyncssh.SFTPClient", root: str) -> None:
        self._runner, self._client, self._root = runner, client, root
        self._made: set[bytes] = set()

    def sizes(self, folder: str) -> dict[str, int] | None:
        with suppress(FileNotFoundError):
            entries = self._do(self._client.readdir(self._path_of(folder)))
            return {os.fsdecode(each.filename): each.attrs.size or 0 for each in entries}
        return None

    def read(self, name: str, most_bytes: int) -> bytes:
        file = self._do(self._client.open(self._path_of(name), "rb"))
        data: Any = self._do(file.read(most_bytes))
        self._do(file.close())
        return bytes(data)

    def write(self, name: str, source: BinaryIO) -> None:
        folder = posixpath.dirname(target := self._path_of(name))
        if folder not in self._made:
            self._do(self._client.makedirs(folder, exist_ok=True))
            self._made.add(folder)
        file = self._do(self._client.open(part := posixpath.join(folder, PART.encode()), "wb"))
        while chunk := source.read(_CHUNK_BYTES):
            self._do(file.write(chunk))
        self._do(file.close())
        self._do(self._rename(part, target))

    def remove(self, name: str) -> bool:
        with suppress(FileNotFoundError):
            self._do(self._client.remove(self._path_of(name)))
            return True
        return False

    async def _rename(self, part: bytes, target: bytes) -> None:
        try:
            await self._client.posix_rename(part, target)
        except asyncssh.SFTPOpUnsupported:  # the plain rename of SFTP replaces nothing
            with suppress(asyncssh.SFTPNoSuchFile):
                await self._client.remove(target)
            await self._client.rename(part, target)

    def _path_of(self, name: str) -> bytes:
        return os.fsencode(posixpath.join(self._root, name))

    def _do(self, step: Awaitable[T]) -> T:
        return _await(self._runner, step)
