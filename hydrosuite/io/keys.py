"""The base of every table in a study file, and the keys that describe a tabular input."""

import html
import os
import re
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, ValidationInfo, model_validator

from hydrosuite.errors import InputError, suggest

_XML_SOURCE = r"(?i)<(?:Source(?:Filename|Dataset)|SrcDataSource|\w*Url)\b[^>]*>\s*(?:<!\[CDATA\[)?([^<\]]*)"


def local_file(value: Any, info: ValidationInfo) -> Path:
    """An existing file, given relative to the study's folder. Backslashes count as slashes."""
    if not isinstance(value, str | Path):
        raise ValueError(f"{value!r} is not a file name. Write it in quotes.")
    text = str(value).strip().replace("\\", "/")
    if re.match(r"[A-Za-z][\w+]+:|/vsi", text):
        raise ValueError(f"'{text}' is not a local file. Download it, and give its path.")
    path = Path((info.context or {}).get("folder", "")) / Path(text).expanduser()
    if text and path.exists():
        return path.absolute()
    beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    raise ValueError(f"there is no file {path}. " + suggest(path.name, beside, "Paths are relative to the study file."))


def lower_case(value: Any) -> Any:
    """Words that name a choice may be written in any case."""
    return value.strip().lower() if isinstance(value, str) else value


def _no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"it must be a number, not {str(value).lower()}.")
    return value


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float | date) else value


def is_number(value: Any) -> bool:
    """Whether a key's value is a number."""
    return isinstance(value, int | float)


def is_word(value: Any) -> bool:
    """Whether a key's value names something built in, and not a file."""
    return isinstance(value, str) and not any(mark in value for mark in "./\\")


def listed(value: Any) -> Any:
    """One value stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _known_encoding(name: str) -> str:
    try:
        b"0".decode(name, "ignore")
    except LookupError:
        raise ValueError(f"'{name}' is not an encoding. Use a name such as 'utf-8' or 'cp1250'.") from None
    return name


File = Annotated[Path, BeforeValidator(local_file)]
Number = Annotated[float, BeforeValidator(_no_flag)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, BeforeValidator(_no_flag)]
Text = Annotated[str, BeforeValidator(_as_text)]
AnyCase = BeforeValidator(lower_case)
FIRST, SECOND = Tag("<first>"), Tag("<second>")


class Keys(pydantic.BaseModel):
    """A table of keys. An unknown one is an error that suggests the nearest."""

    model_config = pydantic.ConfigDict(frozen=True, allow_inf_nan=False)
    _idle: set[str] = pydantic.PrivateAttr(default_factory=set)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and (unknown := [key for key in given if key not in cls.model_fields]):
            raise ValueError(f"unknown key '{unknown[0]}'. {suggest(unknown[0], cls.model_fields)}")
        return given

    @classmethod
    def checked(cls, given: Mapping[str, Any], folder: Path | None = None) -> Self:
        """The keys, validated. Only the first fault is reported."""
        try:
            return cls.model_validate(given, context={"folder": folder or ""})
        except pydantic.ValidationError as error:
            raise InputError(_explain(error.errors()[0])) from None

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that have a value."""
        return [key for key in keys if getattr(self, key) is not None]

    def changed(self, *keys: str) -> list[str]:
        """Those of the keys, or of all the table's, whose value is not the default. A typed default is no change."""
        fields = type(self).model_fields
        return [key for key in keys or fields if _as_data(getattr(self, key)) != _as_data(fields[key].default)]

    def exactly_one(self, *keys: str) -> None:
        """Refuse a table that has none or several of the keys."""
        if len(present := self.given(*keys)) != 1:
            found = f", not {' and '.join(present)} together" if present else ""
            raise ValueError(f"give exactly one of {', '.join(f'`{key}`' for key in keys)}{found}.")

    def only_if(self, condition: object, remedy: str, *keys: str) -> None:
        """Refuse keys that would have no effect, unless the condition holds or they have their default value."""
        if not condition and (idle := self.changed(*keys)):
            raise ValueError(f"`{idle[0]}` would have no effect: it needs {remedy}.")
        self._idle.update(() if condition else keys)

    def resolve(self, **defaults: Any) -> None:
        """Give keys that have no value the default that follows from the table's other keys."""
        self.__dict__.update({key: value for key, value in defaults.items() if getattr(self, key) is None})

    def in_effect(self) -> dict[str, Any]:
        """The keys that have a value, without the defaults that `only_if` found to have no effect."""
        return {key: value for key, value in self if value not in (None, []) and key not in self._idle}

    def all_or_none(self, *keys: str) -> None:
        """Refuse a table that has only some of the keys."""
        if (present := self.given(*keys)) and (absent := [key for key in keys if key not in present]):
            raise ValueError(f"`{present[0]}` needs `{absent[0]}` too. Add it.")


def _as_data(value: Any) -> Any:
    """A table as its values alone, since pydantic's own comparison also looks at which keys were typed."""
    return dict(value) if isinstance(value, Keys) else value


def by_form(is_first: Callable[[Any], bool]) -> Discriminator:
    """For a key of two types, tagged `FIRST` and `SECOND`: the value's form decides, so a fault has one message."""
    return Discriminator(lambda value: FIRST.tag if is_first(value) else SECOND.tag)


def _explain(fault: Any) -> str:
    place = [part for part in fault["loc"] if part not in (FIRST.tag, SECOND.tag)]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if fault["type"] == "missing":
        return f"`{key}` is missing. Add it."
    if fault["type"] == "value_error":
        text = str(fault["ctx"]["error"])
    elif fault["type"] == "model_type":
        text = f"it must be a table such as {{ key = value }}, not {fault['input']!r}."
    else:
        text = f"{fault['msg'].replace('Input should', 'it must')}, not {fault['input']!r}."
    return f"`{key}`: {text}" if key else text


class InputFile(Keys):
    """A file, and the keys that settle any doubt that it leaves. A name alone stands for `{ file = ... }`."""

    file: File

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | Path) else given


class MapFile(InputFile):
    """A raster or vector layer."""

    layer: Text | None = None  # of a GeoPackage; or the variable of a NetCDF file, or the band of a raster
    crs: Text | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_remote_sources(self.file, set())
        return self


def _refuse_remote_sources(path: Path, seen: set[Path]) -> None:
    """A virtual layer or a service description is a local file that has GDAL fetch others."""
    if path in seen or not path.is_file() or not os.access(path, os.R_OK):
        return
    with path.open("rb") as stream:
        if not (head := stream.read(1000)).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            return
        text = html.unescape((head + stream.read(20_000_000)).decode(errors="replace"))
    for source in re.findall(_XML_SOURCE, text):
        if re.search(r"://|/vsi(?!zip|gzip|tar)|^(?!netcdf|hdf)\w\w+:", source, re.IGNORECASE):
            raise ValueError(f"{path.name} draws on '{source}', which is not a local file. Download that.")
        _refuse_remote_sources((path.parent / source).resolve(), seen | {path})


class TableFile(InputFile):
    """A table in a text file or workbook."""

    sheet: Text | None = None
    where: dict[str, Text] | None = None  # keep the rows whose cell in each named column has this text
    decimal: Literal[".", ","] | None = None
    missing: Annotated[list[Text], BeforeValidator(listed)] = []
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None


class SeriesFile(TableFile):
    """One column of a table against time."""

    unit: str | None = None  # an agency's format may state it
    column: Text | None = None
    time_column: Annotated[list[Text], BeforeValidator(listed)] | None = None
    time_unit: Annotated[Literal["s", "min", "h", "d"], AnyCase] | None = None
    day_first: bool | None = None
    timezone: str | None = None
    start: Text | None = None
    end: Text | None = None
    time_step_min: Positive | None = None


class RainFile(SeriesFile):
    """Rain at one gauge."""

    kind: Annotated[Literal["depth", "intensity", "cumulative"], AnyCase] | None = None
    stamp: Annotated[Literal["end", "start"], AnyCase] | None = None
    absent_rows: Annotated[Literal["dry", "missing", "spread"], AnyCase] | None = None


class StormFile(RainFile):
    """One storm: at a gauge, at several, or on a NetCDF grid."""

    gauges: MapFile | None = None
    gauge_field: str | None = None
    interpolation: Annotated[Literal["thiessen", "idw"], AnyCase] = "thiessen"
    variable: str | None = None
    crs: Text | None = None


class IdfFile(TableFile):
    """Depths or intensities by duration and return period."""

    unit: str
    durations: Annotated[Literal["rows", "columns"], AnyCase] | None = None
    duration_unit: Annotated[Literal["min", "h", "d"], AnyCase] | None = None
    series: Annotated[Literal["annual", "partial"], AnyCase] | None = None
    record_years: Annotated[Count, Field(ge=10, le=10_000)] | None = None


class FlowFile(SeriesFile):
    """Flow at one gauge."""

    area_km2: Positive | None = None  # for a flow given as a depth per hour
    absent_rows: Annotated[Literal["dry", "missing"], AnyCase] | None = None
    max_gap_h: Positive | None = None


class PairsFile(TableFile):
    """A peak and a volume for each flood."""

    peak_unit: str
    volume_unit: str
    peak_column: Text | None = None
    volume_column: Text | None = None


class ReservoirFile(TableFile):
    """Storage, and perhaps outflow, against stage."""

    stage_unit: str
    storage_unit: str
    flow_unit: str | None = None
    stage_column: Text | None = None
    storage_column: Text | None = None
    outflow_column: Text | None = None
