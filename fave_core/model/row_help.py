"""Makes `help(Link)` readable: plain types in the signature, and each field's help as a documented parameter."""

import inspect
import types
import typing
from typing import Any, TypeVar

Row = TypeVar("Row", bound=type)


class RowType(type):
    """Keeps the validation machinery out of `help()` and of tab completion."""

    def __dir__(cls) -> list[str]:
        machinery = ("__pydantic", "__dataclass", "__annotations__", "__signature__", "__is_pydantic")
        return [name for name in super().__dir__() if not name.startswith(machinery)]


class _Verbatim(str):
    def __repr__(self) -> str:
        return str(self)


def with_field_help(row_type: Row) -> Row:
    row: Any = row_type
    parameters = []
    lines = ["Parameters", "----------"]
    for name, field in row.__pydantic_fields__.items():
        kind = _type_name(field.annotation)
        default = inspect.Parameter.empty if field.is_required() else field.default
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=_Verbatim(kind))
        )
        lines += [
            f"{name} : {kind}" + ("" if field.is_required() else f", default {default!r}"),
            f"    {field.description}",
        ]
    row.__signature__ = inspect.Signature(parameters)
    summary, heading, examples = inspect.cleandoc(row.__doc__ or "").partition("Examples\n")
    row.__doc__ = summary + "\n".join(lines) + "\n\n" + heading + examples
    return row_type


def _type_name(annotation: Any) -> str:
    origin = typing.get_origin(annotation)
    arguments = typing.get_args(annotation)
    if origin is typing.Annotated:
        return _type_name(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return " | ".join(map(_type_name, arguments))
    if origin is tuple:
        return f"tuple[{', '.join(map(_type_name, arguments))}]"
    return {Ellipsis: "...", type(None): "None"}.get(annotation) or annotation.__name__
