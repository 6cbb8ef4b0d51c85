"""Names for the array types that cross module borders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Pcm = NDArray[np.float32]
"""Stereo audio of shape (samples, 2), with full scale at 1.0."""

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
