"""What a column's heading says of it, in English, Spanish or Portuguese.

The few French, German and Dutch words are those that logger programs write in these languages.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from aforo.readers.cells import tidy
from aforo.units import factor

_WATER_WEIGHT = 9806.65  # Pa under a metre of fresh water


@dataclass(frozen=True)
class Meaning:
    # time, fraction (of a second), level, static, barometer, rate, well, other; None if unknown
    role: str | None = None
    kind: str | None = None  # of a level: one of LEVEL_KINDS. Of a time: elapsed, stop or clock.
    unit: str | None = None


def _any_of(phrases: str) -> re.Pattern[str]:
    """Matches whole words. In `phrases`, _ stands for a space, and * for any ending."""
    choices = "|".join(phrases.split()).replace("_", " ").replace("*", r"\w*")
    return re.compile(rf"(?<![\w'])(?:{choices})(?![\w'])")


_DEPTH = (
    "dtw depth_to to_water below bajo abaixo (m|ft)?(bd|bgl|bgs|btoc|bmp|bls|btc|bns|bnt|bbp) toc "
    "nivel_din* n_din* nd n_d dynamic pumping_(water_)?level pwl dwl dip abstich"
)
_ELEVATION = (
    "elev* cota* altitud* (m|ft)?(asl|amsl|msl|aod|ahd|nap|taw|snm|navd*|ngvd*|ngf) s_n_m a_s_l "
    "above_(mean_)?sea above_datum"
)
_LEVEL_KINDS = {
    "drawdown": _any_of(
        "draw_?downs? dd ddn descensos? depresion(es)? abatimientos? rebaixamentos? residual "
        "rabattement absenkung verlaging displacement"
    ),
    "elevation": _any_of(_ELEVATION),
    "head": _any_of(
        "sensor_depth (above|over|sobre|acima)_(the_|el_|del_|do_)?(sensor|transducer|logger) "
        "submergence (water_)?column_?(height|of) water_?column columna coluna "
        "(diff*|dif|gauge|gage|vented|compensat*|compensad*)_pres* pres*_(dif*|gauge|compens*) "
        "psig p1_p2 pd_p1 prof*_(del_|do_)?sensor"
    ),
    "depth": _any_of(_DEPTH),
    "pressure": _any_of("pres press pressure presion pressao pression druck druk psia p_?abs"),
}
_BARE_HEAD = _any_of("heads? carga waterhoogte drukhoogte")
_BARE_DEPTH = _any_of("depths? prof profundidad(es?)? profondeur tiefe")
LEVEL = _any_of(
    "(water)?levels? lvl wl gwl nivel(es)? niveis niveau stage altura height waterstand "
    "wasserstand pegel"
)
RECOVERY = _any_of("recover* recupera* residual ascenso remontee t' s'")
STATIC = _any_of(
    "static estatic[oa] swl ne n_e (rest|initial)_(water_)?level "
    "nivel_(inicial|natural|(de|en|em)_repou?so)"
)
_SINCE_STOP = _any_of("stop* ceased shut* off parada paro detencion cese desliga* t'")
_ELAPSED = _any_of("elapsed transcurrido decorrido acum* cumul* since desde duration duracion et")
_CLOCK = _any_of(
    "clock hora horario reloj of_day timestamp date(time)? fecha data datum heure uhrzeit"
)
_ROLES = {
    "time": _any_of(
        "times? tiempos? tempos? temps zeit tijd elapsed duration duracion dates? datetime "
        "timestamp fecha(hora)? datum hora horario heure uhrzeit clock reloj"
    ),
    "rate": _any_of(
        "rates? discharge flow(rate)? yield pumpage caudal(es)? gasto vazao debit descarga"
    ),
    "level": re.compile(
        "|".join(p.pattern for p in [*_LEVEL_KINDS.values(), _BARE_HEAD, _BARE_DEPTH, LEVEL])
    ),
}
_OTHER = _any_of(
    "temp temperat* tob[12] cond conduct* condut* salin* batter* bateria volt* turbid* oxygen "
    "densi* specific especific[oa] ratio log log10 ln sqrt raiz deriv* error rounded interval* "
    "delta incre* parcial partial dt t_t'? t_r2 r2_t s_q q_s quality flag status ref_water "
    "rain* precip* lluvia chuva manomet* orifice meter_reading totaliz* volumen?"
)
# These too, unless they only qualify a level, as in "Drawdown at a distance of 30 m".
_BESIDE = _any_of(
    "remarks? notes? comments? coment* observac* notas? distanc* radi(us|o) raio screen "
    "(pump|well|total|hole)_depth prof*_(de_|del_|da_|do_)?(la_)?(bomba|pozo|poco|total) "
    "ground_(elev*|surface_elev*) cota_(de_|del_|do_)?(terreno|brocal|boca) "
    "(toc|casing|datum|reference)_elev*"
)
_BAROMETER = _any_of(
    "p?baro* atmos* p_?atm air_pres* pres*_(del_|de_|do_)?(aire?|ar|atm) luftdruck"
)
_UNCORRECTED = _any_of("corr* corregid* corrigid* compens* p1")
_WELL = _any_of(
    "wells? pozo poco piezomet* borehole bore sondeo sondaje furo puits station location site "
    "punto ponto"
)
_SYMBOLS = {
    "t": Meaning("time"),
    "t'": Meaning("time", "stop"),
    "et": Meaning("time", "elapsed"),
    "data": Meaning("time", "clock"),
    "s": Meaning("level", "drawdown"),
    "s'": Meaning("level", "drawdown"),
    "h": Meaning("level"),
    "na": Meaning("level"),
    "q": Meaning("rate"),
}

_TIME_UNITS = ("s", "min", "h", "d", "ms", "wk", "yr")
_LEVEL_UNITS = ("m", "cm", "mm", "ft", "in", "Pa", "kPa", "hPa", "bar", "psi", "mmHg", "inHg")
_SPELLINGS = {"mts": "m", "mt": "m", "mca": "m", "psig": "psi", "psia": "psi", "pes": "ft"}
_SPELLINGS |= {"hs": "h", "segs": "s", "sek": "s", "sekunden": "s", "minuten": "min"}
_QUALIFIED = re.compile(
    r"(mm|cm|m|ft|in)(?:h2o|h20|wc|ws|wk|ca|b(?:d|gl|gs|toc|mp|ls|tc|ns|nt|bp)"
    r"|a?m?sl|aod|ahd|nap|taw|snm|ngf)"
)
_RATE = re.compile(
    r"\b(?:(m3|ft3|l|lts?|litros?|lit(?:er|re)s?|i?gal|gallons?) ?(?:per |por |p)?"
    r"(s|seg|sec|min|h|hr|hora|hour|d|day|dia)|(i?gpm|usgpm|gp[hd]|mgd|cf[sd]))\b"
)


def plain(text: str) -> str:
    """The words of `text` in small letters, without accents or punctuation.

    >>> plain("Nivel Dinámico [m]"), plain("WaterLevel_kPa"), plain("t′ (min)")
    ('nivel dinamico m', 'water level kpa', "t' min")
    """
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", tidy(text[:300]))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+'?", bare))


def time_unit(word: str) -> str | None:
    word = _SPELLINGS.get(word, word)
    return next((unit for unit in _TIME_UNITS if factor(word, unit) == 1), None)


def level_unit(word: str) -> str | None:
    """A unit of length or pressure by its usual name.

    >>> level_unit("feet"), level_unit("cmh2o"), level_unit("mbd"), level_unit("mbar")
    ('ft', 'cm', 'm', 'mbar')
    """
    if word in ("mbar", "mb"):
        return "mbar"
    match = _QUALIFIED.fullmatch(word)
    word = match[1] if match else _SPELLINGS.get(word, word)
    return next((unit for unit in _LEVEL_UNITS if factor(word, unit) == 1), None)


def metres_in(unit: str) -> float | None:
    """The height of water that one `unit` of length or pressure stands for."""
    pascals = factor(unit, "Pa")
    return factor(unit, "m") or (pascals and pascals / _WATER_WEIGHT)


def unit_in(text: str, role: str) -> str | None:
    """The unit that `text` names for a column of this role, first of all one in brackets."""
    text = tidy(text[:300])
    for part in [*re.findall(r"[(\[]([^()\[\]]*)[)\]]", text), text]:
        if unit := _rate_unit(part) if role == "rate" else _unit_word(part, role):
            return unit
    return None


def _rate_unit(text: str) -> str | None:
    if factor(text, "m3/d"):
        return text
    match = _RATE.search(plain(text.replace("^", "")))
    unit = match and (match[3] or f"{match[1].replace('lts', 'l')}/{match[2]}")
    return unit if unit and factor(unit, "m3/d") else None


def _unit_word(text: str, role: str) -> str | None:
    if role == "time" and (
        form := re.search(r"\b(h+:mm?:ss?|h+:m(?:m|in)?|mm?:ss?)", text.lower())
    ):
        return "h:mm:ss" if form[1].count(":") == 2 else "h:mm" if form[1][0] == "h" else "mm:ss"
    words = plain(text).split()
    found = []
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        # "30 m" is a distance, "in" may be English, and "hora" or "time of day" name no unit.
        is_other = (
            re.fullmatch(r"x?\d+|of|del?", before)
            or (word == "in" and after not in ("", "h2o"))
            or word == "hora"
        )
        if not is_other and (unit := time_unit(word) if role == "time" else level_unit(word)):
            found.append(unit)
    return found[-1] if found else None


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    """
    >>> meaning("Nivel dinámico (m)")
    Meaning(role='level', kind='depth', unit='m')
    >>> meaning("t' [min]")
    Meaning(role='time', kind='stop', unit='min')
    """
    heading = re.sub(r"\([^()]*(S/N|SN)\b[^()]*\)|\(\d+\)", "", heading[:300])  # serial numbers
    words = plain(heading)
    if words in ("ms", "100 ms"):
        return Meaning("fraction", unit=words)
    if _OTHER.search(words) or "°" in heading or _is_beside_the_point(words):
        return Meaning("other")
    if _BAROMETER.search(words) and not _UNCORRECTED.search(words):
        return Meaning("barometer", "pressure", unit_in(heading, "level"))
    named = {role: match.start() for role, form in _ROLES.items() if (match := form.search(words))}
    if STATIC.search(words) and "time" not in named and not _LEVEL_KINDS["drawdown"].search(words):
        return Meaning("static", _level_kind(words), unit_in(heading, "level"))
    if not named:
        return _without_a_name(heading, words)
    role = min(named, key=lambda role: (unit_in(heading, role) is None, named[role]))
    kind = _time_kind(words) if role == "time" else _level_kind(words) if role == "level" else None
    return Meaning(role, kind, unit_in(heading, role))


def _is_beside_the_point(words: str) -> bool:
    if not (match := _BESIDE.search(words)) or "to water" in words:
        return False
    before = words[: match.start()]
    return not (LEVEL.search(before) or _LEVEL_KINDS["drawdown"].search(before))


def _without_a_name(heading: str, words: str) -> Meaning:
    """A symbol such as `s (m)`, a bare unit such as `Minutes`, or a well."""
    first, _, rest = words.partition(" ")
    after_first = re.sub(r"^\W*[^\W_]+", "", tidy(heading))
    length = unit_in(heading, "level")
    symbol = _SYMBOLS.get(re.sub(r"(?<=^[tsq])\d+$", "", first))
    if symbol and symbol.role:
        unit = unit_in(after_first, symbol.role)
        if unit or not (rest or first == "h"):
            kind = _time_kind(words) if symbol.role == "time" else None
            return Meaning(symbol.role, symbol.kind or kind, unit)
    if rate := unit_in(heading, "rate"):
        return Meaning("rate", unit=rate)
    if time_unit(first) and not length:
        return Meaning("time", _time_kind(words), time_unit(first))
    if RECOVERY.search(words) and length:
        return Meaning("level", unit=length)  # the rise since the stop, or what is left of the fall
    return Meaning("well") if _WELL.search(words) and not length else Meaning(unit=length)


def is_bare_depth(heading: str) -> bool:
    """Whether `heading` says "depth", and not if that of the water or of a sensor under it."""
    words = plain(heading)
    return bool(_BARE_DEPTH.search(words)) and not any(
        form.search(words) for form in _LEVEL_KINDS.values()
    )


def _time_kind(words: str) -> str | None:
    if _SINCE_STOP.search(words):
        return "stop"
    return "elapsed" if _ELAPSED.search(words) else "clock" if _CLOCK.search(words) else None


def _level_kind(words: str) -> str | None:
    if "to water" in words:  # whatever elevation it is measured from
        return "depth"
    for kind, form in _LEVEL_KINDS.items():
        if form.search(words):
            return kind
    if _BARE_DEPTH.search(words):
        return None if "water depth" in words else "depth"
    return "head" if _BARE_HEAD.search(words) else None
