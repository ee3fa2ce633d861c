"""Units as engineers spell them, and their size in the units used inside."""

import math
import re
import unicodedata
from dataclasses import dataclass

from hydrosuite import notes
from hydrosuite.errors import InputError, suggest
from hydrosuite.units import M3_PER_ACRE_FOOT, M3_PER_CUBIC_FOOT, M3_PER_HM3, M_PER_FOOT, MM_PER_INCH, MM_PER_M

# Applied in order, to lower-case text that still has its spaces.
_WORDS = {
    r"\bper\b": "/",
    r"\bcu(?:bic|\.|\b)\s*(?:feet|foot|ft)": "ft3",
    r"\bcu(?:bic|\.|\b)\s*m(?:et(?:re|er)s?)?": "m3",
    r"\bthousands?(?: of)?\b": "1000",
    r"\bmillions?(?: of)?\b": "1000000",
    r"\btenths(?: of(?: an?)?)?\b": "0.1",
    r"\bhundredths(?: of(?: an?)?)?\b": "0.01",
    r"[ .·]([shd])\^?[-−]1\b": r"/\1",
}
# Applied in order, once the spaces are gone.
_SPELLINGS = {
    r"inch(es)?": "in",
    r"feet|foot": "ft",
    r"acrefeet": "acre-ft",
    r"millimet(re|er)s?": "mm",
    r"centimet(re|er)s?": "cm",
    r"met(re|er)s?": "m",
    r"lit(re|er)s?": "l",
    r"h(ou)?rs?": "h",
    r"days?": "d",
    r"sec(ond)?s?": "s",
    r"min(ute)?s": "min",
    r"cms|cumecs?|m3s": "m3/s",
    r"ft3/s|cusecs?": "cfs",
    r"l_s|lps": "l/s",
    r"ac(re)?[-_.]?ft|af": "acre-ft",
    r"kcfs": "1000cfs",
    r"[kt]af": "1000acre-ft",
    r"mm3|mcm": "hm3",  # Mm³, millions of cubic metres
    r"(?<=mm)_(?=h)|(?<=in)_(?=h)|(?<=m3)_(?=s)": "/",
}
_SCALED = re.compile(r"[x×]?(?:(0\.0*1|1e[3-9]|10+)|1/(10+)|10([3-9]))(?:of|[x×])?([a-z].*)")


def _canonical(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).lower()
    for words, standard in _WORDS.items():
        text = re.sub(words, standard, text)
    text = re.sub(r"[\s^*]|,(?=000)", "", text).replace(",", ".")
    for spelling, standard in _SPELLINGS.items():
        text = re.sub(rf"(?<![a-z])(?:{spelling})(?![a-z])" if standard != "/" else spelling, standard, text)
    return text


def same_unit(first: str, second: str) -> bool:
    """Whether two spellings name one unit."""
    return _canonical(first) == _canonical(second)


@dataclass(frozen=True)
class Measure:
    """The units of one quantity, each with the factor that converts from it."""

    quantity: str
    factors: dict[str, float]

    def __contains__(self, unit: str) -> bool:
        return self._size(unit) is not None

    def _size(self, unit: str) -> float | None:
        """A unit may have a power of ten before it, as in "0.1 mm", "1/100 in" or "10^6 m3"."""
        text, scale = _canonical(unit), 1.0
        if scaled := _SCALED.fullmatch(text):
            number, divisor, power, text = scaled.groups()
            scale = float(number) if number else 1 / float(divisor) if divisor else 10.0 ** int(power)
        return scale * self.factors[text] if text in self.factors else None

    def factor(self, unit: str, header: str = "") -> float:
        """The size of a unit. It is refused if the column's header plainly names another."""
        if (factor := self._size(unit)) is None:
            raise InputError(f"'{unit}' is not a unit of {self.quantity}. {suggest(unit, self.factors)}")
        if (stated := self.named_in(header)) and not math.isclose(self.factor(stated), factor):
            raise InputError(f'the header \'{header}\' says "{stated}", but the study says "{unit}". Correct one.')
        unknown = re.search(r"[(\[]([a-z³3]+/[a-z]+)[)\]]", header, re.IGNORECASE)
        if unknown and not (stated or is_unit(unknown[1])):
            notes.warn(f"The column '{header}' was read as {unit}, though its header says {unknown[1]}.")
        return factor

    def named_in(self, header: str) -> str | None:
        """The unit that a header gives in brackets, between commas, or at its end."""
        outside = re.sub(r"\s*[(\[].*?[)\]]", "", header)
        endings = [outside[match.end() :] for match in re.finditer(r"[_ ]|(?<=[a-z]{2})(?=[A-Z]{2})", outside)]
        endings = [text for text in endings if not text[:1].isdigit()]  # "Q 100 cfs" is no unit of 100 cfs
        candidates = [*re.findall(r"[(\[]([^)\]]+)[)\]]", header), *re.split(r",\s", outside)[1:], *endings]
        return next((_canonical(text) for text in candidates if text in self), None)


_DEPTHS = {"mm": 1.0, "cm": 10.0, "m": MM_PER_M, "in": MM_PER_INCH}
_PER_HOUR = {"h": 1.0, "min": 60.0, "s": 3600.0, "d": 1 / 24}

DEPTH_MM = Measure("rain depth", _DEPTHS)
INTENSITY_MM_H = Measure(
    "intensity", {f"{depth}/{time}": mm * rate for time, rate in _PER_HOUR.items() for depth, mm in _DEPTHS.items()}
)
FLOW_M3S = Measure(
    "flow",
    {"m3/s": 1.0, "l/s": 1e-3, "cfs": M3_PER_CUBIC_FOOT}
    | {"m3/h": 1 / 3600, "m3/d": 1 / 86400, "l/min": 1e-3 / 60, "ml/d": 1000 / 86400, "mgd": 3785.411784 / 86400},
)
LENGTH_M = Measure("length", {"m": 1.0, "cm": 0.01, "mm": 1 / MM_PER_M, "ft": M_PER_FOOT})
VOLUME_M3 = Measure(
    "volume", {"m3": 1.0, "ml": 1000.0, "hm3": M3_PER_HM3, "acre-ft": M3_PER_ACRE_FOOT, "ft3": M3_PER_CUBIC_FOOT}
)
TIME_S = Measure("time", {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0})


def is_unit(text: str) -> bool:
    """Whether the text is a unit of any value that a table may hold."""
    return any(text in measure for measure in (DEPTH_MM, INTENSITY_MM_H, FLOW_M3S, LENGTH_M, VOLUME_M3))
