"""What `fave dashboard` was started with."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from platformdirs import user_data_path

from fave_core.runtime.workers import DEFAULT_RNG_SEED


class SamplingOptions(TypedDict):
    workers: int | None
    scheduler: str | None
    rng_seed: int


@dataclass(frozen=True)
class Settings:
    scenario: str | None = None
    workers: int | None = None
    scheduler: str | None = None
    rng_seed: int = DEFAULT_RNG_SEED

    @property
    def sampling(self) -> SamplingOptions:
        """Keyword arguments for whatever samples: `estimate(scenario, **settings().sampling)`."""
        return SamplingOptions(workers=self.workers, scheduler=self.scheduler, rng_seed=self.rng_seed)


_current = Settings()


def settings() -> Settings:
    return _current


def configure(chosen: Settings) -> None:
    global _current
    _current = chosen


def data_folder() -> Path:
    """Where the user's scenarios are kept. FAVE_DATA_DIR moves it."""
    chosen = os.environ.get("FAVE_DATA_DIR")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("fave", appauthor=False)
