"""Print the lowest versions that pyproject.toml allows, with the `qasm3` extra, for pip."""

import re
import tomllib
from pathlib import Path


def lowest(requirement: str) -> str:
    """Pin a requirement to its lower limit, if it has one, and keep its platform marker."""
    versions, semicolon, marker = requirement.partition(";")
    if least := re.search(r">=\s*([^,\s]+)", versions):
        name = re.split(r"[<>=!~]", versions)[0].strip()
        versions = f"{name}=={least[1]}"
    return versions + semicolon + marker


if __name__ == "__main__":
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text()
    project = tomllib.loads(text)["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["qasm3"]:
        print(lowest(requirement))
