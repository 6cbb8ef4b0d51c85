import pytest

from splitter.textfiles.webvtt import Cue
from splitter.transcription.keywords import Rarity, keywords
from splitter.transcription.transcriber import Words

NONE = Rarity([])
MORNING = (
    "Good morning, it's the breakfast show. I'm with Maria Okafor, who turned a boatyard into a "
    "theatre. We put the question to her. The theatre opens on Skerry Island, I'm told."
)


def test_names_come_first_then_nouns_and_no_verbs():
    found = keywords(MORNING, "en", NONE, ())
    assert found[:3] == ("Maria Okafor", "Skerry Island", "theatre")
    assert not {"turned", "put", "told", "Good", "I'm"} & {*" ".join(found).split()}


def test_what_every_show_says_comes_last_and_what_was_unsure_not_at_all():
    usual = Rarity(["Maria Okafor here, with the breakfast show."] * 20)
    found = keywords(MORNING, "en", usual, {"skerry"})
    assert (found[0], "Skerry Island" in found) == ("theatre", False)
    assert found.index("Maria Okafor") > found.index("boatyard")


@pytest.mark.parametrize(
    ("language", "text", "noun"),
    [
        ("nl", "Vandaag gaan we naar de vuurtoren, die weer open is.", "vuurtoren"),
        ("de", "Heute besuchen wir den Leuchtturm, der wieder offen ist.", "Leuchtturm"),
        ("fr", "Nous visitons l'écluse rénovée, qui rouvre demain.", "écluse"),
        ("es", "Hoy visitamos el faro antiguo, que vuelve a abrir.", "faro"),
    ],
)
def test_other_languages_give_their_nouns(language, text, noun):
    assert keywords(text, language, NONE, ()) == (noun,)


def test_any_language_gives_something():
    assert "majakka" in " ".join(keywords("Tänään majakka avataan taas.", "fi", NONE, ()))


def test_a_keyword_goes_with_its_word_though_a_longer_word_has_its_letters():
    cues = [Cue(0, 1, "Ross called."), Cue(2, 3, "The ferry sails across.")]
    assert Words(cues, keywords=("Ross", "Ferry")).saying(cues[1:]).keywords == ("Ferry",)


@pytest.mark.parametrize(
    ("language", "text", "noun", "empty"),
    [
        (
            "cs",
            "Jsem rád, že jsme tady. Most je nový a jsme tady, protože most stojí.",
            "most",
            "jsme",
        ),
        ("sk", "Most je nový, keď už môže stáť. Keď môže, most stojí.", "most", "keď"),
    ],
)
def test_stop_words_are_known_and_nothing_is_printed(language, text, noun, empty, capsys):
    found = " ".join(keywords(text, language, Rarity([]), ())).lower().split()
    assert (noun in found, empty in found, capsys.readouterr().out) == (True, False, "")
