"""An SFTP server, reached as `ssh` would: by `~/.ssh/config`, its keys and its known hosts."""

import asyncio
import os
import posixpath
import re
import stat
from collections.abc import Awaitable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, BinaryIO, TypeVar
from urllib.parse import unquote, urlsplit

from splitter.uploading.destination import part_name, readable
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
                host,
                parts.port or (),
                username=user or (),
                connect_timeout=_CONNECT_SECONDS,
                **_files_for(host, parts.port, user),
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


def _files_for(host: str, port: int | None, user: str) -> dict[str, Any]:
    """Those that ~/.ssh/config names and that exist, as `ssh` passes over the rest.

    asyncssh would fail on them, and would take `UserKnownHostsFile none` to trust every host.
    """
    config: Any = asyncssh.SSHClientConnectionOptions(
        config=_existing(["~/.ssh/config"]),
        host=host,
        port=port or (),
        username=user or (),
        client_keys=None,
        known_hosts=None,
    ).config
    hosts = config.get("UserKnownHostsFile", ["~/.ssh/known_hosts", "~/.ssh/known_hosts2"])
    hosts = _existing([*hosts, *config.get("GlobalKnownHostsFile", ["/etc/ssh/ssh_known_hosts"])])
    found: dict[str, Any] = {"known_hosts": asyncssh.read_known_hosts(hosts)}
    if keys := config.get("IdentityFile"):
        found |= {"client_keys": _existing(keys), "ignore_encrypted": True}
    return found


def _existing(names: list[str]) -> list[str]:
    return [*filter(os.path.isfile, map(os.path.expanduser, names))]


def _version_of(attributes: "asyncssh.SFTPAttrs") -> str:
    return f"{attributes.size or 0} {attributes.mtime}"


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
        self._made = {b"", b"/"}

    def exists(self) -> bool:
        return self._do(self._client.exists(self._path_of("")))

    def versions(self, folders: Collection[str]) -> dict[str, str]:
        found = {}
        for folder in folders:
            with suppress(FileNotFoundError):
                for each in self._do(self._client.readdir(self._path_of(folder))):
                    found[posixpath.join(folder, os.fsdecode(each.filename))] = _version_of(
                        each.attrs
                    )
        return found

    def read(self, name: str, most_bytes: int) -> bytes:
        file = self._do(self._client.open(self._path_of(name), "rb"))
        data: Any = self._do(file.read(most_bytes))
        self._do(file.close())
        return bytes(data)

    def write(self, name: str, source: BinaryIO) -> str:
        self._make(folder := posixpath.dirname(target := self._path_of(name)))
        part = posixpath.join(folder, part_name().encode())
        file = self._do(self._client.open(part, "wb"))
        while chunk := source.read(_CHUNK_BYTES):
            self._do(file.write(chunk))
        self._do(file.close())
        attributes = self._open_up(part)
        self._do(self._rename(part, target))
        return _version_of(attributes)

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            self._do(self._client.remove(self._path_of(name)))

    def _make(self, folder: bytes) -> None:
        if folder not in self._made and not self._do(self._client.exists(folder)):
            self._make(posixpath.dirname(folder))
            self._do(self._client.mkdir(folder))
            self._open_up(folder)
        self._made.add(folder)

    def _open_up(self, path: bytes) -> "asyncssh.SFTPAttrs":
        attributes = self._do(self._client.stat(path))
        if (mode := attributes.permissions) and stat.S_IMODE(mode) != readable(mode):
            with suppress(OSError):  # a server on Windows has no modes
                self._do(self._client.chmod(path, readable(mode)))
        return attributes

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
