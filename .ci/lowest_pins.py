"""Print, as pip's constraints, the lowest version that pyproject.toml allows of each package."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text())["project"]
groups = [project["dependencies"], *project["optional-dependencies"].values()]
for requirement in sorted({each for group in groups for each in group}):
    if requirement.startswith(f"{project['name']}["):
        continue
    if not (bound := re.match(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", requirement)):
        raise SystemExit(f"{requirement!r} has no lower bound to test")
    print(f"{bound[1]}=={bound[2]}")
