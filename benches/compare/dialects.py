"""Writes the benchmarks' patterns for the peers. A wrong translation shows as a different answer."""

import re

GROUP = re.compile(r"\(\?<(\w+)>")
TOKEN = re.compile(r"\\.|\[(?:\\.|[^]])+]|\(\?<\w+>|\(\?:|.")


def variables(pattern: str) -> list[str]:
    return GROUP.findall(pattern)


def with_variable(pattern: str) -> str:
    """Spells out the variable that spanex gives to a pattern with none."""
    return pattern if variables(pattern) else f"(?<match>{pattern})"


def without_variables(pattern: str) -> str:
    return GROUP.sub("(?:", pattern)


def with_unique_names(pattern: str) -> str:
    """For an engine that refuses one name in several branches."""
    return GROUP.sub(lambda group: f"(?<{group[1]}_{group.start()}>", pattern)


def reql(pattern: str) -> str:
    """The pattern in REmatch's language, where `.` always matches a line break."""
    dot = "." if pattern.startswith("(?s)") else r"[^\n]"
    body = pattern.removeprefix("(?s)")
    pieces, closers = [], []
    for token in TOKEN.findall(with_variable(body)):
        if group := GROUP.fullmatch(token):
            pieces.append(f"!{group[1]}{{")
            closers.append("}")
        elif token in ("(", "(?:"):
            pieces.append("(")
            closers.append(")")
        elif token == ")":
            pieces.append(closers.pop())
        else:
            pieces.append(dot if token == "." else token)
    return "".join(pieces)
