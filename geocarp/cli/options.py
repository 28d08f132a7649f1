"""Command-line flags made from the settings, so that each option is defined once."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer
from pydantic.fields import FieldInfo

from geocarp.settings import Options, is_repeatable, option_groups, value_name

Command = TypeVar("Command", bound=Callable[..., None])

Json = Annotated[
    bool, typer.Option("--json", metavar=" ", help="Print JSON in place of the table.")
]
Open = Annotated[bool, typer.Option("--open", metavar=" ", help="Open the result in a browser.")]


def with_flags(model: type[Options]) -> Callable[[Command], Command]:
    """Give a command's `**options` one flag for each of the model's fields.

    Values arrive as typed, or as None where the flag is absent; the model reads and checks them.
    """

    def add(command: Command) -> Command:
        signature = inspect.signature(command)
        own = [one for one in signature.parameters.values() if one.kind != one.VAR_KEYWORD]
        panels = option_groups(model)
        flags = [_flag(name, model.model_fields[name], panel) for name, panel in panels.items()]
        vars(command)["__signature__"] = signature.replace(parameters=own + flags)
        command.__annotations__ = {one.name: one.annotation for one in own + flags}
        return command

    return add


def _flag(name: str, field: FieldInfo, panel: str | None) -> inspect.Parameter:
    value, flag = value_name(field), name.replace("_", "-")
    repeats = is_repeatable(field)
    kind: Any = bool if not value else list[str] if repeats else str
    default = (
        ",".join(map(str, field.default)) if isinstance(field.default, tuple) else field.default
    )
    help_text = f"{field.description}{' Repeatable.' * repeats}"
    if default not in (None, "") and value:
        help_text += f" Default: {default}."
    option = typer.Option(
        f"--{flag}" if value or name == "sample" else f"--{flag}/--no-{flag}",
        metavar=(value.removesuffix("...") if repeats else value) or " ",
        help=help_text,
        show_default=False,
        rich_help_panel=panel,
    )
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, [])}
