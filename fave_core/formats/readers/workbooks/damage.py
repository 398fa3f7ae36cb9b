"""One message for whatever a library raises on a broken workbook."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from fave_core.errors import InputError


@contextmanager
def reading_workbook(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:  # On a damaged part, the libraries can raise any kind of error.
        remedy = "Open it in a spreadsheet and save it as xlsx with no password."
        raise InputError(f"{name} is a damaged or password-protected workbook. {remedy}") from error
