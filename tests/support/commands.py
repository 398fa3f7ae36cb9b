"""Running `fave` in this process."""

import json
from typing import NamedTuple

import pytest

from dashboard.launch import app
from fave_core.cli.app import run


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not strict JSON"))


def fave_command(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        run(app, [str(argument) for argument in arguments])
    return Ran(ended.value.code, *capsys.readouterr())
