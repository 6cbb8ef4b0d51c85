"""Load exported weights back into a network, so that training can go on from them."""

from collections.abc import Sequence
from pathlib import Path

import onnx
import torch
from onnx.numpy_helper import to_array
from torch import Tensor, nn

_FILTER_NORM = 2.5  # about what training leaves, which sets how far each step turns a filter


def load_exported(
    network: nn.Module, file: Path, inputs: Sequence[Tensor], member: int = 0
) -> None:
    """It then gives what the file gives; or what that `member` does, if the file has several.

    After the file's last member comes its first again.

    Exporting folds each normalisation into the convolution before it. They are told apart again by
    what they see of the `inputs`. An input plane that the file does not know starts at nothing.
    """
    graph = onnx.load(file).graph
    stored = {each.name: torch.tensor(to_array(each)) for each in graph.initializer}
    stored |= {n.output[0]: stored[n.input[0]] for n in graph.node if n.op_type == "Identity"}
    steps = [n for n in graph.node if n.op_type in ("Conv", "BatchNormalization")]
    layers = [m for m in network.modules() if isinstance(m, nn.Conv2d | nn.BatchNorm2d)]
    count = len(layers) - sum(isinstance(m, nn.Conv2d) and m.bias is None for m in layers)
    first = member * count % len(steps)
    waiting = [[stored[name] for name in step.input[1:]] for step in steps[first:]]
    folded: list[tuple[Tensor, Tensor]] = []

    def fill(layer: nn.Module, seen: tuple[Tensor, ...]) -> None:
        state = layer.state_dict()
        if isinstance(layer, nn.Conv2d):
            weight, bias = waiting.pop(0)
            scale = torch.ones(len(weight))
            if layer.bias is None:
                scale = _FILTER_NORM / weight.flatten(1).norm(dim=1).clamp(min=1e-6)
                folded.append((scale, bias))
            else:
                state["bias"].copy_(bias)
            state["weight"].zero_()[:, : weight.shape[1]] = weight * scale[:, None, None, None]
            return
        if folded:
            (scale, bias), axes = folded.pop(), (0, 2, 3)
            mean, variance = seen[0].mean(axes), seen[0].var(axes)
            values = [(variance + 1e-5).sqrt() / scale, bias + mean / scale, mean, variance]
        else:
            values = waiting.pop(0)
        for name, value in zip(
            ("weight", "bias", "running_mean", "running_var"), values, strict=True
        ):
            state[name].copy_(value)

    hooks = [layer.register_forward_pre_hook(fill) for layer in layers]
    with torch.no_grad():
        for weight in network.parameters(recurse=False):  # exporting may rename these
            (same,) = (each for each in stored.values() if each.shape == weight.shape)
            weight.copy_(same)
        network.eval()(*inputs)
    for hook in hooks:
        hook.remove()
