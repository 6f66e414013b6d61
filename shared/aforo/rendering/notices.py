"""A result's warnings and explanation, in the reader's language and units.

They are stored in English, each with a stable code. English keeps the message, and converts its
quantities. Another language has a text for each code in words/, into which go the wells and
parameters that the message names. Its table `figures` holds the phrases in which a message gives
its numbers, each with a sentence to add.
"""

import re
from collections.abc import Collection

from aforo.rendering.parameters import parameter_title
from aforo.rendering.wording import Wording, words_of
from aforo.types import Json

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?"
_UNIT = r"(?:m[23]?(?:/d)?|km|min|d)(?!\w)"
_QUANTITY = rf"{_NUMBER}(?:%| {_UNIT})"
_SHARED_UNIT = re.compile(rf"(?<= are )({_NUMBER})(?= and {_NUMBER}( {_UNIT}))")
_PLACE = re.compile(r"\{(\w*)\}")
_BARE_VALUES = ("at_bound", "implausible_value")  # codes that give parameters with no unit
_QUOTED = re.compile(r"`([\w:.~-]+)`")
_MORE = re.compile(r" and (\d+) more")


class _Message:
    def __init__(self, text: str, names: Collection[str], say: Wording) -> None:
        self._text, self._say = _SHARED_UNIT.sub(r"\1\2", text), say
        present = sorted((name for name in names if name and name in text), key=len, reverse=True)
        # A name may look like a quantity ("30 m well"), and a quantity begin like a name ("30").
        long, short = (
            "|".join(re.escape(name) for name in present if (" " in name) == spaced) or "(?!)"
            for spaced in (True, False)
        )
        # A well called "A" is not the word that opens a later sentence.
        pattern = rf"(?<![\w.])(?:{long}|(?P<quantity>{_QUANTITY})|(?<!\. )(?:{short}))(?!\w)"
        self._pattern = re.compile(pattern)
        self._places = {
            "": rf"(?<![\w.])({_QUANTITY}|{_NUMBER})",
            "name": rf"(?<!\w)({long}|{short})",
            "parameter": _QUOTED.pattern,
        }

    def _figure(self, text: str) -> str:
        number, _, unit = text.partition(" ")
        if number.endswith("%"):
            return self._say.percent(float(number[:-1]) / 100)
        if not unit:
            return self._say.tick(float(number))
        return self._say.quantity(float(number), unit, 6 if unit == "min" else 3)

    def in_english(self) -> str:
        def converted(found: re.Match[str]) -> str:
            return self._figure(found[0]) if found["quantity"] else found[0]

        def named(found: re.Match[str]) -> str:
            if self._say.knows(key := f"methods.{found[1]}"):
                return self._say(key).partition(":")[0]
            return f"“{found[1]}”"

        return _QUOTED.sub(named, self._pattern.sub(converted, self._text))

    def translated(self, code: str) -> str:
        say, found = self._say, self._pattern.finditer(self._text)
        if not say.knows(f"warnings.{code}"):
            return f"{say('warnings.unknown')} {self.in_english()}"
        names = dict.fromkeys(one[0] for one in found if not one["quantity"])
        more = _MORE.search(self._text)
        quoted = _QUOTED.findall(self._text)
        parameters = [one for one in quoted if say.knows(f"parameters.{one.partition(':')[0]}")]
        lists = {
            "wells": [*names, *([say("words.more", count=more[1])] if more else [])],
            "parameters": [parameter_title(one, say) for one in dict.fromkeys(parameters)],
        }
        filled = {key: f" ({', '.join(items)})" if items else "" for key, items in lists.items()}
        return " ".join([say(f"warnings.{code}", **filled), *self.figures(code)])

    def figures(self, code: str) -> list[str]:
        """A sentence for each of the code's phrases that the message holds, in its order."""
        sentences = []
        for phrase, sentence in words_of(self._say.language)["figures"].get(code, {}).items():
            pieces = _PLACE.split(phrase)  # words and the kinds of places, in turn
            pattern = "".join(
                self._places[piece] if index % 2 else re.escape(piece)
                for index, piece in enumerate(pieces)
            )
            for found in re.finditer(pattern, self._text):
                values = map(self._shown, pieces[1::2], found.groups())
                sentences.append((found.start(), sentence.format(*values)))
        return [sentence for _, sentence in sorted(sentences)]

    def _shown(self, kind: str, text: str) -> str:
        if kind == "parameter":
            return parameter_title(text, self._say)
        return text if kind == "name" else self._figure(text)


def warnings_of(result: Json, names: Collection[str], say: Wording) -> list[tuple[str, str]]:
    """(code, message) of each. `names` are of the wells and points that a message may mention."""
    found = []
    for warning in result["warnings"]:
        message, code = _Message(warning["message"], names, say), warning["code"]
        text = message.in_english() if say.language == "en" else message.translated(code)
        if code in _BARE_VALUES and say.units != "metric" and "`" in warning["message"]:
            text += f" {say('report.bare_values')}"
        found.append((code, text))
    return list(dict.fromkeys(found))


def explanation_of(result: Json, names: Collection[str], say: Wording) -> str:
    message = _Message(result["explanation"], names, say)
    if say.language == "en":
        return message.in_english()
    key = f"reasons.{result['explanation_code']}"
    reason = say(key if say.knows(key) else "reasons.requested")
    return " ".join([reason, *message.figures("explanation")])
