#!/usr/bin/python3
"""A compiler launcher for CMake: reuse_objects.py BUILD COMPILER ARGUMENT...

The tests build the library again as a user would, through FetchContent and through pip. This takes each object from the
folder BUILD if that was compiled by the same command, and otherwise runs the compiler. BUILD has to be up to date, and
the sources have to be the checkout or a copy of it. ccache cannot do this, since a fetched copy has other paths.
"""
import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path


def folders(build):
    """The build and source folders of dnfcount within `build`, the inner one first."""
    cache = (build / "CMakeCache.txt").read_text()
    return [re.search(f"^dnfcount_{kind}_DIR:STATIC=(.*)", cache, re.M)[1] for kind in ("BINARY", "SOURCE")]


def value(command, option):
    return command[command.index(option) + 1]


def recipe(command, roots):
    """What decides a command's output, wherever its folders are. A generated source lists the files that it joins."""
    # Neither the names of the outputs nor the severity of warnings changes an object.
    words = re.sub(r"\0(-o|-MT|-MF)\0[^\0]*|\0-MD|\0-Werror(?=\0)", "", "\0".join(["", *command[1:]]))
    text = "\0".join([os.path.realpath(command[0]), words, Path(value(command, "-c")).read_text()])
    return text.replace(roots[0], "<build>").replace(roots[1], "<source>")


def find_object(build, command):
    roots, wanted = folders(build), recipe(command, folders(Path.cwd()))
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if Path(entry["file"]).name == Path(value(command, "-c")).name:
            theirs = shlex.split(entry["command"])
            found = Path(entry["directory"], value(theirs, "-o"))
            if found.exists() and recipe(theirs, roots) == wanted:
                return found
    return None


if __name__ == "__main__":
    command = sys.argv[2:]
    found = find_object(Path(sys.argv[1]), command)
    if not found:
        os.execvp(command[0], command)
    shutil.copyfile(found, value(command, "-o"))
    Path(value(command, "-MF")).write_text(f"{value(command, '-o')}:\n")
    print("reused", found)
