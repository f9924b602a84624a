"""Help that groups a command's flags and ends with an example. It does not wait for rich."""

from inspect import cleandoc
from typing import Any

from typer.core import TyperCommand

_EXAMPLE = "\n\nExample: "  # in a command's docstring


class GroupedCommand(TyperCommand):
    def __init__(self, *arguments: Any, help: str, **settings: Any) -> None:
        help, _, self.example = cleandoc(help).partition(_EXAMPLE)
        super().__init__(*arguments, help=help, **settings)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for each in self.get_params(ctx):
            untitled = "Arguments" if each.param_type_name == "argument" else "Options"
            if record := each.get_help_record(ctx):
                title = getattr(each, "rich_help_panel", None) or untitled
                groups.setdefault(title, []).append(record)
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {self.example}\n")  # unwrapped, so that it can be pasted
