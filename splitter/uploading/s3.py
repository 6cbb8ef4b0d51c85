"""A bucket of Amazon's S3 or of any service like it, with the credentials that `aws` would use."""

import hashlib
import posixpath
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO

from splitter.values.errors import import_extra

if TYPE_CHECKING:
    import boto3
    import botocore.config
    import botocore.exceptions
else:
    boto3, botocore = (import_extra(name, "upload") for name in ("boto3", "botocore"))

_CACHING = "max-age=300"  # or a cache may go on serving withdrawn talk for days
_CHUNK_BYTES = 2**20
_TYPES = {
    ".mp3": "audio/mpeg",
    ".vtt": "text/vtt; charset=utf-8",
    ".xml": "application/xml",  # which a browser opens, and so is led to the page
    ".chapters": "application/json",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript",
    ".css": "text/css",
    ".png": "image/png",
    ".jpg": "image/jpeg",
}


class S3Destination:
    def __init__(self, address: str) -> None:
        self._bucket, _, self._prefix = address.removeprefix("s3://").partition("/")
        config = botocore.config.Config(
            connect_timeout=10,
            retries={"total_max_attempts": 3, "mode": "standard"},
            request_checksum_calculation="when_required",  # many other services refuse the newer
            response_checksum_validation="when_required",
        )
        with _as_os_errors():
            self._client = boto3.Session().client("s3", config=config)

    def exists(self) -> bool:
        return True  # a bucket that does not is an error

    def versions(self, folders: Collection[str]) -> dict[str, str]:
        prefix = posixpath.join(self._prefix, "")
        with _as_os_errors():
            pages = self._client.get_paginator("list_objects_v2").paginate(
                Bucket=self._bucket, Prefix=prefix
            )
            found = {
                each["Key"].removeprefix(prefix): f"{each['Size']} {each['ETag']}"
                for page in pages
                for each in page.get("Contents", ())
            }
        return {name: found[name] for name in found if name.rpartition("/")[0] in folders}

    def read(self, name: str, most_bytes: int) -> bytes:
        with _as_os_errors():
            return self._client.get_object(
                Bucket=self._bucket, Key=self._key_of(name), Range=f"bytes=0-{most_bytes - 1}"
            )["Body"].read()

    def write(self, name: str, source: BinaryIO) -> str:
        kind = _TYPES.get(posixpath.splitext(name)[1], "application/octet-stream")
        md5 = hashlib.md5(usedforsecurity=False)
        while chunk := source.read(_CHUNK_BYTES):
            md5.update(chunk)
        size = source.tell()
        source.seek(0)
        with _as_os_errors():
            reply = self._client.put_object(
                Bucket=self._bucket,
                Key=self._key_of(name),
                Body=source,
                ContentType=kind,
                CacheControl=_CACHING,
            )
        etag = reply.get("ETag") or f'"{md5.hexdigest()}"'  # as S3 makes them
        return f"{size} {etag}"

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError), _as_os_errors():
            self._client.delete_object(Bucket=self._bucket, Key=self._key_of(name))

    def _key_of(self, name: str) -> str:
        return posixpath.join(self._prefix, name)


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """In words of our own, as the library's may repeat a key or a password."""
    errors = botocore.exceptions
    try:
        yield
    except errors.ClientError as error:
        code = error.response.get("Error", {}).get("Code")
        kind = FileNotFoundError if code in ("NoSuchKey", "404") else OSError
        raise kind(f"it answers {code}") from None
    except (errors.NoCredentialsError, errors.PartialCredentialsError):
        raise OSError("no credentials were found. Put them in ~/.aws/credentials") from None
    except errors.SSLError:
        raise OSError("its certificate is not trusted") from None
    except (errors.ConnectionError, errors.HTTPClientError):
        raise OSError("it cannot be reached") from None
    except (errors.BotoCoreError, ValueError) as error:
        raise OSError(f"check the address and ~/.aws: {type(error).__name__}") from None
