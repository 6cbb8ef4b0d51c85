"""Load a Whisper model into CTranslate2, which is quicker than PyTorch and far smaller.

CTranslate2's own converter needs PyTorch. This one reads the published weights with numpy, once,
and keeps the result in the user's cache.
"""

import hashlib
import json
import mmap
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from splitter.values.arrays import Floats
from splitter.values.errors import SplitterError, import_extra

_FILES = ["config.json", "generation_config.json", "preprocessor_config.json", "tokenizer.json",
          "model.safetensors", "model-*-of-*.safetensors", "model.bin", "vocabulary.*"]  # fmt: skip
_FEWEST_HEADS = 6  # in a layer of any Whisper


def check_model(model: str) -> None:
    """Raises unless the model is there, or could be fetched. No weights are downloaded."""
    try:
        if os.path.isdir(model):
            _check_files(Path(model), model)
        elif not _cached(model):
            _hub().hf_hub_download(model, "tokenizer.json")
    except (OSError, ValueError) as error:
        why = str(error).strip().splitlines()[0]
        raise SplitterError(f"{model}: this model cannot be found or fetched: {why}") from error


def _check_files(source: Path, model: str) -> bool:
    """Raises if a file is missing. Returns whether the model is in CTranslate2's format."""
    is_converted = (source / "model.bin").exists()
    # Without a tokenizer of its own, the runtime would quietly fetch another model's.
    for name in ("tokenizer.json",) if is_converted else _FILES[:4]:
        if not (source / name).exists():
            raise SplitterError(f"{model}: the model has no {name}. Add the one it was made from.")
    if not is_converted:
        _shards(source, model)
    return is_converted


def converted(model: str) -> Path:
    """The folder of the model in CTranslate2's format. `model` is a folder or a hub name."""
    source = Path(model) if os.path.isdir(model) else _cached(model) or _downloaded(model)
    if not _check_files(source, model):
        shards = _shards(source, model)
        source = _made_once(shards[0], partial(_convert, source, shards))
    config = json.loads((source / "config.json").read_bytes())
    layers, named = _decoder_layers(source / "model.bin"), config.get("alignment_heads")
    if named and all(layer < layers for layer, _ in named):
        return source

    def realign(target: Path) -> None:
        """A distilled model often names its teacher's heads, on which CTranslate2 crashes."""
        heads = [(layers - 1, head) for head in range(_FEWEST_HEADS)]
        shutil.copytree(source, target, copy_function=shutil.copyfile)
        (target / "config.json").write_text(json.dumps(config | {"alignment_heads": heads}))

    return _made_once(source / "model.bin", realign)


def _made_once(weights: Path, make: Callable[[Path], None]) -> Path:
    """A folder in the cache, for as long as those weights stay the same."""
    identity = os.fsencode(f"{weights.resolve()} {weights.stat().st_mtime_ns}")
    target = user_cache_path("splitter") / "whisper" / hashlib.sha256(identity).hexdigest()[:16]
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            make(draft := Path(scratch, "model"))
            with suppress(OSError):  # another run may have been first
                draft.rename(target)
    return target


def _decoder_layers(weights: Path) -> int:
    """CTranslate2 tells only by the names of its tensors."""
    with weights.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return len({*re.findall(rb"decoder/layer_(\d+)/", data)})


def _shards(source: Path, model: str) -> list[Path]:
    """The files of its weights: one, or all of a numbered set."""
    if (whole := source / "model.safetensors").exists():
        return [whole]
    shards = sorted(source.glob("model-*-of-*.safetensors"))
    if not shards:
        raise SplitterError(f"{model}: the model has no weights as safetensors or for CTranslate2.")
    if not shards[0].stem.endswith(f"-of-{len(shards):05}"):
        raise SplitterError(f"{model}: some of the model's numbered files are missing.")
    return shards


def _cached(name: str) -> Path | None:
    """None if some of it must be fetched."""
    if name.count("/") != 1 or name.startswith((".", "/")):
        raise FileNotFoundError("no such folder, and not a name such as openai/whisper-tiny")
    hub = _hub()
    with suppress(OSError, SplitterError):
        cached = Path(hub.snapshot_download(name, allow_patterns=_FILES, local_files_only=True))
        if not _check_files(cached, name) or any(cached.glob("vocabulary.*")):
            return cached if (cached / "config.json").exists() else None
    return None


def _downloaded(name: str) -> Path:
    return Path(_hub().snapshot_download(name, allow_patterns=_FILES))


def _hub() -> Any:
    chatter = import_extra("huggingface_hub.utils", "transcribe")
    chatter.disable_progress_bars()
    chatter.logging.set_verbosity_error()
    return import_extra("huggingface_hub", "transcribe")


def _convert(source: Path, shards: list[Path], target: Path) -> None:
    config, generation, tokenizer = (
        json.loads((source / f"{name}.json").read_bytes())
        for name in ("config", "generation_config", "tokenizer")
    )
    load = import_extra("safetensors", "transcribe").deserialize
    tensors = {name: _array(**each) for shard in shards for name, each in load(shard.read_bytes())}
    sizes = (
        f"{part}_{size}"
        for part in ("encoder", "decoder")
        for size in ("layers", "attention_heads")
    )
    spec = import_extra("ctranslate2.specs", "transcribe").WhisperSpec(*map(config.get, sizes))
    _fill(spec, lambda name: tensors.get(f"model.{name}"))

    tokens = tokenizer["model"]["vocab"] | {
        t["content"]: t["id"] for t in tokenizer["added_tokens"]
    }
    vocabulary = sorted(tokens, key=tokens.get)
    vocabulary += [f"<|{n * 0.02:.2f}|>" for n in range(config["vocab_size"] - len(vocabulary))]
    spec.register_vocabulary(vocabulary)
    spec.config.suppress_ids = generation["suppress_tokens"]
    spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
    spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
    layers, heads = config["decoder_layers"], config["decoder_attention_heads"]
    named = generation.get("alignment_heads", [])
    fit = named and all(layer < layers and head < heads for layer, head in named)
    spec.config.alignment_heads = named if fit else [(layers - 1, head) for head in range(heads)]
    spec.validate()
    spec.optimize(quantization="int8")
    target.mkdir()
    spec.save(str(target))
    for name in ("tokenizer.json", "preprocessor_config.json"):
        shutil.copyfile(source / name, target / name)


def _array(dtype: str, shape: list[int], data: bytes) -> Floats:
    if dtype == "BF16":  # which numpy lacks. It is the upper half of a float32
        return (np.frombuffer(data, "<u2").astype(np.uint32) << 16).view(np.float32).reshape(shape)
    return np.frombuffer(data, {"F16": "<f2", "F32": "<f4"}[dtype]).reshape(shape)


def _fill(spec: Any, tensor: Callable[[str], Any]) -> None:
    """Hand each tensor, by its name in Transformers, to its place in CTranslate2."""

    def linear(place: Any, *names: str) -> None:  # several names make one fused layer
        weights = [tensor(f"{name}.weight") for name in names]
        biases = zip((tensor(f"{name}.bias") for name in names), weights, strict=True)
        place.weight = np.concatenate(weights)
        place.bias = np.concatenate(
            [np.zeros(len(w), w.dtype) if b is None else b for b, w in biases]
        )

    def norm(place: Any, name: str) -> None:
        place.gamma, place.beta = tensor(f"{name}.weight"), tensor(f"{name}.bias")

    def attention(place: Any, name: str, groups: tuple[str, ...]) -> None:
        norm(place.layer_norm, f"{name}_layer_norm")
        for layer, group in zip(place.linear, groups, strict=True):
            linear(layer, *(f"{name}.{part}_proj" for part in group.split()))

    for side in ("encoder", "decoder"):
        stack = getattr(spec, side)
        stack.position_encodings.encodings = tensor(f"{side}.embed_positions.weight")
        norm(stack.layer_norm, f"{side}.layer_norm")
        for index, layer in enumerate(stack.layer):
            name = f"{side}.layers.{index}"
            attention(layer.self_attention, f"{name}.self_attn", ("q k v", "out"))
            if side == "decoder":
                attention(layer.attention, f"{name}.encoder_attn", ("q", "k v", "out"))
            norm(layer.ffn.layer_norm, f"{name}.final_layer_norm")
            linear(layer.ffn.linear_0, f"{name}.fc1")
            linear(layer.ffn.linear_1, f"{name}.fc2")
    linear(spec.encoder.conv1, "encoder.conv1")
    linear(spec.encoder.conv2, "encoder.conv2")
    embeddings = tensor("decoder.embed_tokens.weight")
    spec.decoder.embeddings.weight = spec.decoder.projection.weight = embeddings
