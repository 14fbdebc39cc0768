"""The commands in the docs."""

import re
import shlex
from collections.abc import Collection
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


def examples(page: Path) -> list[str]:
    return re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)


def example(page: str, text: str) -> str:
    """The one shell example on a page of the docs that holds the text."""
    (found,) = (each for each in examples(CHECKOUT / "docs" / page) if text in each)
    return found


def commands(page: Path) -> list[str]:
    """The lines of a page's shell examples, with continued lines joined."""
    joined = re.sub(r"\\\n\s*", "", "".join(examples(page)))
    return [line.strip() for line in joined.splitlines()]


def command(page: str, pattern: str) -> str:
    """The first command on a page of the docs that holds the regular expression."""
    for each in commands(CHECKOUT / "docs" / page):
        if re.search(pattern, each):
            return each
    raise SystemExit(f"error: docs/{page} has no command with {pattern}")


def wrong_commands(parameters: Collection[str]) -> list[str]:
    """Every deployment in the docs must be the one that deploying.md gives first, and name real parameters.

    Both tools ignore a name that the template lacks, at least with an empty value.
    """
    pages = [CHECKOUT / "README.md", *(CHECKOUT / "docs").glob("*.md")]
    found = []
    for tool in ["sam deploy", "npx cdk deploy"]:
        first = command("deploying.md", f"^{tool}")
        for each in (each for page in pages for each in commands(page) if each.startswith(tool)):
            names = [word.split("=")[0] for word in shlex.split(each) if "=" in word]
            if not each.startswith(first) or any(name not in parameters for name in names):
                found.append(each)
    return found
