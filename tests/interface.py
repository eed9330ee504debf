"""The public interface as plain data. Run it as a module for the list to freeze."""

import dataclasses
import inspect
import json

import click

import discovery
import erel
from discovery.cli import command as discover_command
from erel.cli import command as erel_command

SPECIAL = ("__iter__", "__len__", "__getitem__", "_repr_svg_", "_repr_html_")


def parameters(function):
    """[name, kind, default or None] for each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.split(".")[0] in ("erel", "discovery")]
    found = {member for base in ours for member in vars(base)}
    if dataclasses.is_dataclass(kind):
        found |= {field.name for field in dataclasses.fields(kind)}
    for member in sorted(m for m in found if not m.startswith("_") or m in SPECIAL):
        value = getattr(kind, member, None)
        is_method = inspect.isfunction(value) or inspect.ismethod(value)
        yield f"{name}.{member}", parameters(value) if is_method else None


def names():
    """Each public name and member, with its parameters if it has any."""
    for package in (erel, discovery):
        for short in package.__all__:
            name, value = f"{package.__name__}.{short}", getattr(package, short)
            is_class = inspect.isclass(value)
            yield name, None if is_class and issubclass(value, Exception) else parameters(value)
            if is_class:
                yield from members(name, value)


def flags():
    """Each command's flags, with what a script that passes or omits one relies on."""
    context = click.Context(erel_command)
    commands = {"discover": discover_command, "erel": erel_command}
    for name in erel_command.list_commands(context):
        commands[f"erel {name}"] = erel_command.get_command(context, name)
    for name, command in commands.items():
        for option in command.params:
            is_plain = isinstance(option.default, str | int | float) and not option.is_flag
            for flag in option.opts:
                yield (
                    f"{name} {flag}",
                    {
                        "values": 0 if option.is_flag else option.nargs,
                        "default": option.default if is_plain else None,
                        "required": option.required,
                        "repeatable": option.multiple,
                        "choices": list(getattr(option.type, "choices", ())),
                    },
                )


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags()}
    lines = (
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in rows) + "}"
        for part, rows in parts.items()
    )
    print("{" + ",\n".join(lines) + "}")
