"""Collects an import's notices, warnings, questions and problems."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from fave_core.errors import InputError
from fave_core.formats.preview import Change, DatabaseChoice, DealCells, Preview, Question, TablePreview, UnknownName
from fave_core.formats.values.quantities import quoted
from fave_core.model.scenario import Scenario
from fave_core.text.wording import listing

# Further problems are usually the same mistake again, so reading stops here.
MAX_PROBLEMS = 30


class Report:
    """Notices and warnings let the import finish. A question or a problem stops it."""

    def __init__(self) -> None:
        self._notices: dict[str, list[str]] = {}
        self._warning_texts: set[str] = set()
        self._assumption_texts: set[str] = set()
        self.databases: tuple[DatabaseChoice, ...] = ()
        self.changes: tuple[Change, ...] = ()
        self.deal_cells: dict[str, DealCells] = {}
        self.unknown_names: dict[str, UnknownName] = {}
        self.renamed: set[str] = set()  # the names of the option `rename` that occurred
        self._questions: dict[tuple[str, str | None], Question] = {}
        self._problems: dict[str, None] = {}

    def notice(self, text: str, *cases: str) -> None:
        """Notices with the same text are listed once, with their count and the first few cases."""
        self._notices.setdefault(text, []).extend(cases)

    def notice_any(self, text: str, cases: Sequence[str]) -> None:
        if cases:
            self.notice(text, *cases)

    def warn(self, text: str, *cases: str) -> None:
        """A notice of something that can change the verdicts. These are listed first."""
        self._warning_texts.add(text)
        self.notice(text, *cases)

    def warn_any(self, text: str, cases: Sequence[str]) -> None:
        if cases:
            self.warn(text, *cases)

    def assume(self, text: str, cases: Sequence[str]) -> None:
        """A notice of figures that the user's options supplied, and not the files."""
        self._assumption_texts.add(text)
        self.notice_any(text, cases)

    def assumptions(self) -> tuple[str, ...]:
        return tuple(self._with_cases(text) for text in self._notices if text in self._assumption_texts)

    def ask(self, question: Question) -> None:
        self._questions.setdefault((question.option, question.table), question)

    def problem(self, text: str) -> None:
        if not self.full:
            self._problems[text.encode(errors="replace").decode()] = None  # JSON can spell half a surrogate pair.

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Turns bad input into a problem, so that one bad file does not hide the others."""
        try:
            yield
        except InputError as error:
            self.problem(str(error))

    @property
    def full(self) -> bool:
        return len(self._problems) >= MAX_PROBLEMS

    @property
    def stopped(self) -> bool:
        return bool(self._problems or self._questions)

    def _with_cases(self, text: str) -> str:
        return f"{text} {cases_text(cases)}." if (cases := self._notices[text]) else text

    def preview(self, tables: Sequence[TablePreview] = (), scenario: Scenario | None = None) -> Preview:
        warnings = tuple(self._with_cases(text) for text in self._notices if text in self._warning_texts)
        others = (self._with_cases(text) for text in self._notices if text not in self._warning_texts)
        more = ["There may be more problems. Fix these first."] if self.full else []
        return Preview(
            tables=tuple(tables),
            notices=(*warnings, *others),
            questions=tuple(self._questions.values()),
            problems=(*self._problems, *more),
            scenario=scenario,
            warnings=warnings,
            assumptions=self.assumptions(),
            databases=self.databases,
            unknown_names=tuple(self.unknown_names.values()),
            changes=self.changes,
            deal_cells=self.deal_cells,
        )


def cases_text(cases: Sequence[str], limit: int = 5) -> str:
    """'(7): A, B, C, D, E and 2 more'."""
    return f"({len(cases):,}): {listing(cases, limit)}"


def names(texts: Sequence[str]) -> list[str]:
    return [quoted(text) for text in texts]
