"""The only code that knows ffmpeg: run it, probe, decode, find a place, encode."""
