"""A bucket of Amazon's S3 or of any service like it, with the credentials that `aws` would use."""

import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

from splitter.values.errors import import_extra

if TYPE_CHECKING:
    import boto3
    import botocore.config
    import botocore.exceptions
else:
    boto3, botocore = (import_extra(name, "upload") for name in ("boto3", "botocore"))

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

    def sizes(self, folder: str) -> dict[str, int]:
        prefix = posixpath.join(self._key_of(folder), "")
        with _as_os_errors():
            pages = self._client.get_paginator("list_objects_v2").paginate(
                Bucket=self._bucket, Prefix=prefix, Delimiter="/"
            )
            found = (each for page in pages for each in page.get("Contents", ()))
            return {each["Key"].removeprefix(prefix): each["Size"] for each in found}

    def read(self, name: str, most_bytes: int) -> bytes:
        with _as_os_errors():
            return self._client.get_object(
                Bucket=self._bucket, Key=self._key_of(name), Range=f"bytes=0-{most_bytes - 1}"
            )["Body"].read()

    def write(self, name: str, source: BinaryIO) -> None:
        kind = _TYPES.get(posixpath.splitext(name)[1], "application/octet-stream")
        with _as_os_errors():
            self._client.put_object(
                Bucket=self._bucket, Key=self._key_of(name), Body=source, ContentType=kind
            )

    def remove(self, name: str) -> bool:
        """S3 does not say whether it was there."""
        with _as_os_errors():
            self._client.delete_object(Bucket=self._bucket, Key=self._key_of(name))
        return True

    def _key_of(self, name: str) -> str:
        return posixpath.join(self._prefix, name)


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """In words of our own, as the library's may repeat a key or a password."""
    errors = botocore.exceptions
    try:
        yield
    except errors.ClientError as error:
        raise OSError(f"it answers {error.response.get('Error', {}).get('Code')}") from None
    except (errors.NoCredentialsError, errors.PartialCredentialsError):
        raise OSError("no credentials were found. Put them in ~/.aws/credentials") from None
    except errors.SSLError:
        raise OSError("its certificate is not trusted") from None
    except (errors.ConnectionError, errors.HTTPClientError):
        raise OSError("it cannot be reached") from None
    except (errors.BotoCoreError, ValueError) as error:
        raise OSError(f"check the address and ~/.aws: {type(error).__name__}") from None
