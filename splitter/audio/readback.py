"""Decode an MP3 that has just been written."""

from collections.abc import Iterator

from splitter.audio.decode import Decoder
from splitter.audio.encode import Target
from splitter.audio.recording import Recording
from splitter.audio.streams import TO_STEREO
from splitter.values.arrays import Pcm
from splitter.values.errors import OutputError, RecordingError
from splitter.values.progress import Tracker


def read_back(target: Target, rate: int, channels: int, tracker: Tracker) -> Iterator[Pcm]:
    """In the channels that it has. Any damage is an error."""
    written = Recording(
        name=str(target.final),
        rate=rate,
        path=target.staged,
        input_options={"format": "mp3"},
        to_stereo=TO_STEREO,
        starts_in_stereo=channels == 2,
        bare_format="mp3",
    )
    try:
        with Decoder(written, tracker) as decoder:
            yield from (block[:, :channels] for block in decoder)
            is_damaged = decoder.samples and decoder.warnings()
    except RecordingError as error:
        raise OutputError(str(error)) from error
    if is_damaged:
        raise OutputError(f"{target.final}: cannot be read back, as it is damaged.")
