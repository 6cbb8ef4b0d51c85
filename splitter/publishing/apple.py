"""Apple Podcasts' rules for a feed, which the other directories follow."""

from collections.abc import Iterator

from splitter.audio.cover import read_cover
from splitter.values.options import suggestion
from splitter.values.settings import OPTIONS, Podcast

_REQUIRED = ("description", "cover", "category", "explicit", "language")
_SMALLEST_PIXELS, _LARGEST_PIXELS = 1400, 3000
_CATEGORIES = {
    "Arts": "Books, Design, Fashion & Beauty, Food, Performing Arts, Visual Arts",
    "Business": "Careers, Entrepreneurship, Investing, Management, Marketing, Non-Profit",
    "Comedy": "Comedy Interviews, Improv, Stand-Up",
    "Education": "Courses, How To, Language Learning, Self-Improvement",
    "Fiction": "Comedy Fiction, Drama, Science Fiction",
    "Government": "",
    "Health & Fitness": "Alternative Health, Fitness, Medicine, Mental Health, Nutrition, "
    "Sexuality",
    "History": "",
    "Kids & Family": "Education for Kids, Parenting, Pets & Animals, Stories for Kids",
    "Leisure": "Animation & Manga, Automotive, Aviation, Crafts, Games, Hobbies, Home & Garden, "
    "Video Games",
    "Music": "Music Commentary, Music History, Music Interviews",
    "News": "Business News, Daily News, Entertainment News, News Commentary, Politics, "
    "Sports News, Tech News",
    "Religion & Spirituality": "Buddhism, Christianity, Hinduism, Islam, Judaism, Religion, "
    "Spirituality",
    "Science": "Astronomy, Chemistry, Earth Sciences, Life Sciences, Mathematics, "
    "Natural Sciences, Nature, Physics, Social Sciences",
    "Society & Culture": "Documentary, Personal Journals, Philosophy, Places & Travel, "
    "Relationships",
    "Sports": "Baseball, Basketball, Cricket, Fantasy Sports, Football, Golf, Hockey, Rugby, "
    "Running, Soccer, Swimming, Tennis, Volleyball, Wilderness, Wrestling",
    "Technology": "",
    "True Crime": "",
    "TV & Film": "After Shows, Film History, Film Interviews, Film Reviews, TV Reviews",
}
_KNOWN = [
    *_CATEGORIES,
    *(f"{main}/{sub}" for main, subs in _CATEGORIES.items() if subs for sub in subs.split(", ")),
]


def missing_for_apple(settings: Podcast) -> list[str]:
    return [OPTIONS[name][0].key for name in _REQUIRED if getattr(settings, name) is None]


def faults_for_apple(settings: Podcast) -> Iterator[str]:
    if settings.category:
        category = "/".join(part.strip() for part in settings.category.split("/"))
        if category not in _KNOWN:
            whole = [name for name in _KNOWN if name.lower().endswith(f"/{category.lower()}")]
            hint = suggestion(category.title(), whole or _KNOWN)
            yield f"The category {category!r} is not one of Apple's.{hint}"
    if cover := read_cover(settings.cover):
        width, height, is_rgb = cover.shape()
        if width != height or not _SMALLEST_PIXELS <= width <= _LARGEST_PIXELS:
            yield (
                f"{cover.path}: the cover is {width} by {height} pixels. Apple wants a square "
                f"of {_SMALLEST_PIXELS} to {_LARGEST_PIXELS}."
            )
        if not is_rgb:
            yield f"{cover.path}: Apple wants a cover in RGB, with no transparency."
