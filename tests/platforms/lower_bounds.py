"""Print pyproject.toml's lower bounds as pins. An installer then refuses any that are not true."""

import sys
import tomllib

project = tomllib.load(sys.stdin.buffer)["project"]
extras = [each for name, each in project["optional-dependencies"].items() if name != "dev"]
for requirement in (line for each in (project["dependencies"], *extras) for line in each):
    if ">=" not in requirement:
        sys.exit(f"{requirement} has no lower bound.")
    print(requirement.replace(">=", "=="))
