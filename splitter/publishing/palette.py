"""The site's colours. The cover gives their hue, and fixed luminances keep all text readable."""

import colorsys
from bisect import bisect
from collections.abc import Iterable

_HUES = 18
_TEAL = (0.46, 0.7)  # hue and saturation, for a site with no cover
# For each colour: its share of the saturation, and its relative luminance by day and by night.
_TONES = {
    "page": (0.35, 0.95, 0.008),
    "card": (0.3, 1, 0.016),
    "line": (0.25, 0.76, 0.045),
    "tint": (0.7, 0.84, 0.035),
    "ink": (0.25, 0.012, 0.86),
    "faint": (0.15, 0.12, 0.45),
    "accent": (1, 0.11, 0.5),
    "deep": (0.9, 0.025, 0.02),
    "band": (1, 0.08, 0.06),
    "glow": (1, 0.72, 0.72),
}


def main_colour(pixels: Iterable[tuple[int, int, int]]) -> tuple[float, float]:
    """The hue and the saturation that stand out most. A grey picture gives a slate."""
    bins = [list[tuple[float, float, float]]() for _ in range(_HUES)]
    for pixel in pixels:
        hue, _, saturation = colorsys.rgb_to_hls(*(part / 255 for part in pixel))
        if (chroma := (max(pixel) - min(pixel)) / 255) > 0.1:
            bins[round(hue * _HUES) % _HUES].append((chroma, hue, saturation))
    if len(most := sorted(max(bins, key=lambda each: sum(p[0] for p in each)))) < 3:
        return 0.6, 0.15
    _, hue, saturation = most[len(most) // 2]
    return hue, min(0.8, max(0.35, saturation))


def style_sheet(colour: tuple[float, float] | None) -> str:
    hue, saturation = colour or _TEAL

    def variables(is_dark: bool) -> str:
        tones = ((name, share, levels[is_dark]) for name, (share, *levels) in _TONES.items())
        return "".join(f"--{n}:{_tone(hue, saturation * s, level)};" for n, s, level in tones)

    dark = f"@media (prefers-color-scheme:dark){{:root{{{variables(True)}}}}}"
    return f":root{{{variables(False)}}}{dark}\n"


def _tone(hue: float, saturation: float, wanted: float) -> str:
    def rgb(step: int) -> tuple[float, ...]:
        return colorsys.hls_to_rgb(hue, step / 255, saturation)

    step = bisect(range(255), wanted, key=lambda each: luminance(*rgb(each)))
    return "#" + bytes(round(part * 255) for part in rgb(step)).hex()


def luminance(*rgb: float) -> float:
    """As WCAG defines it."""
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
