import ast
import re
from itertools import pairwise
from pathlib import Path
from string import Formatter

import pytest

import aforo
from aforo.analyses.fit import FIT
from aforo.hydraulics.models import MODELS
from aforo.rendering.notices import explanation_of, warnings_of
from aforo.rendering.wording import Wording, words_of
from aforo.schemas.fits import METHODS, PARAMETER_FIELDS
from tests.support.classical import registry_of
from tests.support.reports import FITS


def places(text):
    return {part[1] for part in Formatter().parse(text) if part[1]}


def test_spanish_has_every_english_text_with_the_same_places():
    for table, texts in words_of("en").items():
        spanish = {key: places(text) for key, text in words_of("es")[table].items()}
        assert spanish == {key: places(text) for key, text in texts.items()}


def test_every_method_and_parameter_has_words():
    words, methods = words_of("en"), set(METHODS) - {"auto"}
    assert all(
        methods <= words[table].keys() for table in ("methods", "descriptions", "assumptions")
    )
    declared = {one.name for model in MODELS.values() for one in model.parameters}
    assert declared | PARAMETER_FIELDS.keys() <= words["parameters"].keys()


def source_nodes():
    library = Path(aforo.__file__).parent
    sources = [*library.glob("analyses/*.py"), *library.glob("interpretation/**/*.py")]
    return [node for source in sources for node in ast.walk(ast.parse(source.read_text("utf-8")))]


def test_every_warning_of_an_analysis_has_its_spanish():
    codes = {
        node.args[0].value
        for node in source_nodes()
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("Notice", "warn")
        and isinstance(node.args[0], ast.Constant)
    }
    assert codes == words_of("es")["warnings"].keys() - {"unknown"}, "Update words/es.toml."


def test_the_phrases_that_carry_figures_are_still_what_the_messages_say():
    written = " ".join(str(node.value) for node in source_nodes() if isinstance(node, ast.Constant))
    for phrases in words_of("es")["figures"].values():
        for phrase, sentence in phrases.items():
            pieces = re.split(r"\{\w*\}", phrase)
            assert all(int(place) < len(pieces) - 1 for place in places(sentence))
            # A message may be put together from parts, so its words are sought in pairs.
            for words in (re.findall("[a-z]+", piece.lower()) for piece in pieces):
                missing = [
                    one
                    for one in pairwise(words)
                    if not re.search(r"\W+".join(one), written.lower())
                ]
                assert len(missing) <= (len(words) > 2), f"Update {phrase!r} in words/es.toml."


def said(code, message, names=(), **wording):
    result = {"warnings": [{"code": code, "message": message}]}
    return warnings_of(result, names, Wording(**wording))[0][1]


def test_an_english_warning_is_converted_but_names_are_left_alone():
    message = "At 30 m well, 30 is drawn down 30 m by 5% with T = 100 m2/d. Try `theis`."
    assert said("any", message, ["30 m well", "30"], units="us") == (
        "At 30 m well, 30 is drawn down 98.4\xa0ft by 5% with T = 1076\xa0ft²/d. Try Theis (1935)."
    )


def test_a_spanish_warning_keeps_its_wells_parameters_and_figures():
    def spanish(code, message):
        return said(code, message, ["A", "B", "PW"], language="es")

    assert "(B, y 2 más)" in spanish("limit_exceeded", "Passed at B and 2 more. A yield helps.")
    assert "(Factor de piel (PW))" in spanish("at_bound", "The search for `skin:PW` ended.")
    emptied = "By 45 min the drawdown in PW has emptied 65.2 m3 of casing, yet only 21.6 m3 "
    emptied += "were pumped."
    assert "65,2\xa0m³ y bombeado 21,6\xa0m³" in spanish("casing_exceeds_pumped", emptied)
    assert "vaciado" not in spanish("casing_exceeds_pumped", "Only 21.6 m3 were pumped.")


@pytest.mark.parametrize(
    ("code", "message", "ending"),
    [
        (
            "outliers",
            "Apart: A at 2.5 min, B at 30 min.",
            "A: a los 2,5\xa0min. B: a los 30\xa0min.",
        ),
        ("at_bound", "The search for `skin:A` (-5) ended.", "Factor de piel (A): −5."),
        ("storativity_assumed", "It was taken as 0.0001, and", "supuesto es 10⁻⁴."),
        ("wells_disagree", "They differ by a factor of 1.6. Check.", "factor de 1,6."),
        ("of_a_later_release", "A is 2 m off.", "En inglés dice: A is 2\xa0m off."),
    ],
)
def test_a_spanish_warning_keeps_bare_numbers_too(code, message, ending):
    assert said(code, message, ["A", "B"], language="es").endswith(ending)


@pytest.mark.parametrize("method", ["auto", *sorted(FITS.keys() - {*MODELS, "inflection_point"})])
def test_a_spanish_explanation_keeps_the_shape_of_the_curve_and_the_points_used(method):
    result = (
        registry_of(**FITS.get(method, FITS["theis"]))
        .run(FIT, {"test": "t", "method": method})
        .result
    )
    spanish = explanation_of(result, ["P30", "P90"], Wording("es"))
    figures = re.findall(r"\b\d+(?:\.\d+)?", result["explanation"].partition("The evidence")[0])
    assert figures
    assert all(figure.removesuffix(".0").replace(".", ",") in spanish for figure in figures)


def test_no_figure_of_a_us_warning_is_left_in_metres_unsaid():
    pair = said("ambiguous_model", "their transmissivities are 100 and 200 m2/d.", units="us")
    assert pair == "their transmissivities are 1076\xa0ft²/d and 2153\xa0ft²/d."
    bare = said("at_bound", "The search for `image_distance` (500) ended.", units="us")
    assert bare.endswith("in metres and days.")


@pytest.mark.parametrize(
    ("unit", "quantity", "label", "scale"),
    [
        ("m3/d", "", "gpm", 0.183453),
        ("m2/d", "specific_capacity", "gpm/ft", 0.0559164),
        ("d2/m5", "", "ft/gpm²", 97.4846),
        ("d/m2", "", "ft/gpm", 17.8838),
        ("1/m", "", "1/ft", 0.3048),
        ("m3", "", "gal", 264.172),
        ("m/(m3/d)^n", "", "m/(m³/d)ⁿ", 1),
    ],
)
def test_us_units(unit, quantity, label, scale):
    found = Wording(units="us").unit(unit, quantity)
    assert (found.label, found.scale) == (label, pytest.approx(scale, rel=1e-5))
