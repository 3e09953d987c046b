#!/usr/bin/env python3
"""Refuses includes that run against the order of the folders or in a circle, impure code in the
pure folders, and calls that depend on CAF's version outside their one place."""

import graphlib
import pathlib
import re
import sys
import unittest

# A file may include its own folder and those before it. A folder that is not listed counts as the
# nearest listed one above it.
ORDER = """
    topology/include topology
    consensus/include consensus/protocol consensus/mechanisms consensus/detection
    consensus/agreement consensus/membership consensus/ensemble consensus/clients
    consensus/leases consensus/state consensus/links consensus/keys consensus/broadcasts
    messages
    actors/include actors/runtime actors/platform actors/platform/sockets actors/platform/simulated
    actors/io actors/detection actors/agreement actors/ensemble actors/clients actors/keys
    actors/broadcasts actors/membership actors/api
    actors/patterns actors/patterns/links actors/patterns/state actors/patterns/hosting
    actors/patterns/calling actors/patterns/groups actors/patterns/node actors/testing
    actors/stores/include actors/stores
    apps/http/include apps tests
""".split()
PURE = ("topology/", "consensus/")
IMPURE = re.compile(
    r"#include <(caf/|boost/asio|spdlog/|sys/|unistd|thread>|mutex>|fstream>|iostream>)"
    r"|_clock::now|randombytes|random_device")
# What docs/architecture.md lists under "CAF versions". Installed headers and applications speak
# CAF's own API.
VERSION_BOUND = re.compile(
    r"\b(replies_to|reacts_to|CAF_ALLOW_UNSAFE_MESSAGE_TYPE|CAF_(MAJOR_)?VERSION|anon_send\w*"
    r"|caf::(atom\w*|down_msg|exit_msg|execution_unit|mailbox_element|abstract_group|io::"
    r"|scheduler::|detail::))|self(\(\))?->(send|delayed_send|request|delegate|join)\b"
    r"|\bset_(down|exit|error|default)_handler\b")
MAY_BE_VERSION_BOUND = ("actors/runtime/", "actors/include/", "apps/", "tests/")
# Only these may ask which CAF they are on, or name what only one of them has.
ASKS_VERSION = re.compile(r"CAF_(MAJOR_)?VERSION|caf::(group\b|replies_to|reacts_to|atom\()")
MAY_ASK_VERSION = ("actors/runtime/", "actors/include/rapid/caf.hpp", "tests/")
ROOT = pathlib.Path(__file__).resolve().parents[2]


def rank(path):
    for folder in map(str, pathlib.PurePath(path).parents):
        if folder in ORDER:
            return ORDER.index(folder)
    return None


def includes(path, sources):
    """The project's own files that a file includes."""
    for name in re.findall(r'^#include ["<](.*)[">]', sources[path], re.MULTILINE):
        places = [name] + [f"{folder}/{name}" for folder in ORDER if folder.endswith("/include")]
        yield from (place for place in places if place in sources)


def problems(sources):
    """`sources` maps paths from the root to their text."""
    uses = {}
    for path, text in sources.items():
        if rank(path) is None:
            yield f"{path}: its folder has no place in ORDER"
            continue
        # A header and its source count as one.
        unit = path.rsplit(".", 1)[0]
        for used in includes(path, sources):
            if (rank(used) or 0) > rank(path):
                yield f"{path}: includes {used}, which comes later"
            elif used.rsplit(".", 1)[0] != unit:
                uses.setdefault(unit, set()).add(used.rsplit(".", 1)[0])
        if path.startswith(PURE) and (found := IMPURE.search(text)):
            yield f"{path}: must be pure, and has {found[0]}"
        if not path.startswith(MAY_BE_VERSION_BOUND) and (found := VERSION_BOUND.search(text)):
            yield f"{path}: {found[0]} belongs in actors/runtime"
        code = re.sub("//.*", "", text)
        if not path.startswith(MAY_ASK_VERSION) and (found := ASKS_VERSION.search(code)):
            yield f"{path}: {found[0]} belongs in actors/runtime or rapid/caf.hpp"
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as circle:
        yield "these include each other: " + ", ".join(circle.args[1])


class Layout(unittest.TestCase):
    def test_the_sources_keep_the_rules(self):
        sources = {str(path.relative_to(ROOT)): path.read_text()
                   for top in {folder.split("/")[0] for folder in ORDER}
                   for path in (ROOT / top).rglob("*.[ch]pp")}
        self.assertIn("consensus/protocol/machine.hpp", sources)
        self.assertEqual("\n".join(problems(sources)), "")

    def test_each_kind_of_breach_is_refused(self):
        for words, sources in [
            ("comes later", {"actors/io/a.cpp": '#include "actors/api/b.hpp"',
                             "actors/api/b.hpp": ""}),
            ("comes later", {"topology/a.cpp": '#include "rapid/b.hpp"',
                             "actors/include/rapid/b.hpp": ""}),
            ("each other", {"messages/a.cpp": '#include "messages/b.hpp"', "messages/a.hpp": "",
                            "messages/b.hpp": '#include "messages/a.hpp"'}),
            ("no place", {"actors/new/a.hpp": ""}),
            ("must be pure", {"consensus/keys/a.hpp": "#include <caf/all.hpp>"}),
            ("rapid/caf.hpp", {"actors/include/rapid/a.hpp": "#if CAF_MAJOR_VERSION"}),
            ("rapid/caf.hpp", {"apps/examples/a.cpp": "caf::group views;"}),
            ("belongs in", {"actors/keys/a.cpp": "self()->request(x)"}),
        ]:
            self.assertIn(words, "\n".join(problems(sources)))


if __name__ == "__main__":
    sys.exit(unittest.main())
