"""The types of single keys, and the validators behind them.

Validators raise `ValueError`, as pydantic asks. `Keys.checked` turns that into an `InputError` that names the key.
"""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from hydrosuite.errors import suggest

_Item = TypeVar("_Item")

# A scheme such as "https:", or one of GDAL's virtual file systems. One letter before the colon is a Windows drive.
_REMOTE_ADDRESS = re.compile(r"[A-Za-z][\w+]+:|/vsi")


def local_file(value: object, info: ValidationInfo) -> Path:
    """The absolute path of an existing file, given relative to the study's folder. Backslashes count as slashes."""
    if not isinstance(value, str | Path):
        raise ValueError(f"{value!r} is not a file name. Write it in quotes.")
    return find_file(str(value), Path((info.context or {}).get("folder", "")), "the study file")


def find_file(name: str, folder: Path, named_in: str) -> Path:
    """The absolute path of an existing file. `named_in` describes the file that names it, which is in `folder`."""
    text = name.strip().replace("\\", "/")
    if _REMOTE_ADDRESS.match(text):
        raise ValueError(f"'{text}' is not a local file. Download it, and give its path.")
    path = folder / Path(text).expanduser()
    if text and path.exists():
        return path.absolute()
    siblings = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    remedy = suggest(path.name, siblings, f"Paths are relative to {named_in}.")
    raise ValueError(f"there is no file {path}. {remedy}")


def lower_case(value: object) -> object:
    """Text trimmed and in lower case, so that a choice may be written in any case. Other values pass unchanged."""
    return value.strip().lower() if isinstance(value, str) else value


def is_number(value: object) -> bool:
    """Whether a key's value is a number."""
    return isinstance(value, int | float)


def is_word(value: object) -> bool:
    """Whether a key's value names something built in, and not a file: it is text with no dot or slash."""
    return isinstance(value, str) and not any(mark in value for mark in "./\\")


def listed(value: _Item | list[_Item] | tuple[_Item, ...]) -> Sequence[_Item]:
    """A list or tuple as it is, and any other value as a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _refuse_boolean(value: object) -> object:
    """Refuse true and false where a number is wanted; pydantic would take them as 1 and 0."""
    if isinstance(value, bool):
        raise ValueError(f"it must be a number, not {str(value).lower()}.")
    return value


def _as_text(value: object) -> object:
    """A number or date as text, so that `sheet = 2021` and `start = 2021-06-01` need no quotes in TOML."""
    return str(value) if isinstance(value, int | float | date) else value


def _known_encoding(name: str) -> str:
    """The name of a text encoding, refused unless Python can decode bytes with it."""
    try:
        b"0".decode(name, "ignore")
    except LookupError:
        raise ValueError(f"'{name}' is not an encoding. Use a name such as 'utf-8' or 'cp1250'.") from None
    return name


File = Annotated[Path, BeforeValidator(local_file)]
Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, BeforeValidator(_refuse_boolean)]
Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(listed)]
Encoding = Annotated[str, AfterValidator(_known_encoding)]
AnyCase = BeforeValidator(lower_case)
