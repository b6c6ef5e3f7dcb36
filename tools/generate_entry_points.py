#!/usr/bin/env python3
"""Writes the GL entry-point headers from the Khronos registry and the project's X-macro lists.

gles/entry_points.h and gles1/entry_points.h declare the implementations. loader/gl_functions.def has one row
for each public function, which the loader expands into wrappers, tables and exported symbols.
gles/enum_names.def has a name for each enum, for the reasons of errors.

The lists hold four kinds of row:
  EXTENSION(OES_mapbuffer, ES1 | ES2, condition)  an extension and its APIs; ES2 covers 3.x too
  DISTINCT(TexImage3DOES)                         a function that keeps its vendor suffix
  UNSUFFIXED(KHR_debug)                           an extension whose functions also go by their core names
  OVERRIDE(Enable)                                a shared function that ES 1.1 implements for itself
"""

import argparse
import re
import sys
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

LATER_VERSIONS = ["ES2", "ES3", "ES31", "ES32"]


def from_version(first: str) -> set[str]:
    return set(LATER_VERSIONS[LATER_VERSIONS.index(first):]) if first in LATER_VERSIONS else {first}


CORE_VERSIONS = {
    "GL_VERSION_ES_CM_1_0": ({"ES1"}, "GLES1"),
    "GL_ES_VERSION_2_0": (from_version("ES2"), "GLES2"),
    "GL_ES_VERSION_3_0": (from_version("ES3"), "GLES2"),
    "GL_ES_VERSION_3_1": (from_version("ES31"), "GLES2"),
    "GL_ES_VERSION_3_2": (from_version("ES32"), "GLES2"),
}
# OES_point_size_array is a required part of ES 1.1, so its function is exported with the core ones.
REQUIRED_IN_ES1 = "glPointSizePointerOES"
VENDOR_SUFFIX = re.compile(r"(OES|EXT|KHR|ANGLE|APPLE|NV|AMD|ARM|IMG|QCOM|OVR|MESA|INTEL)$")
# Some extensions list functions for one-dimensional textures and direct state access, which ES lacks.
DESKTOP_ONLY = re.compile(r"1DEXT$|TextureStorage|NamedBuffer")
# KHR_robustness: what still answers once a context is lost.
AFTER_RESET = re.compile(r"gles_Get(Error|GraphicsResetStatus|Synciv|QueryObjectuiv)$")
# What programs call for each draw. These get the context's lock inline, which would make the rest too large.
FREQUENT = re.compile(
    r"gles_(Draw(Arrays|Elements|RangeElements)|Uniform([1-4]f|1i|[1-4]fv|Matrix[34]fv)$|UseProgram$"
    r"|Bind(Texture|Sampler|Buffer|BufferRange|BufferBase|VertexArray|VertexBuffer)$|ActiveTexture$"
    r"|(En|Dis)able(VertexAttribArray)?$|VertexAttribPointer$|BufferSubData$|BlendFunc(Separate)?$"
    r"|Scissor$|DepthMask$|GetError$)")
NAME_LISTS = ["DISTINCT", "OVERRIDE", "UNSUFFIXED"]
BANNER = "/* Written by tools/generate_entry_points.py. */\n"


@dataclass
class Function:
    name: str
    result: str
    parameters: list[str]
    arguments: list[str]
    apis: set[str] = field(default_factory=set)
    libraries: set[str] = field(default_factory=set)

    def prototype(self, name: str) -> str:
        return f"{self.result} {name}({', '.join(['struct gles_context *ctx'] + self.parameters)});\n"


@dataclass
class Lists:
    extensions: dict[str, set[str]]
    distinct: set[str]
    overrides: set[str]
    unsuffixed: set[str]

    def stem(self, function: Function) -> str:
        name = function.name.removeprefix("gl")
        return name if name in self.distinct else VENDOR_SUFFIX.sub("", name)


def read_lists(paths: list[Path]) -> Lists:
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", "\n".join(path.read_text() for path in paths), flags=re.S)

    def rows(macro: str) -> list[list[str]]:
        bodies = re.findall(rf"^\s*{macro}\(([^)]*)\)", text, flags=re.M)
        return [[cell.strip() for cell in body.split(",")] for body in bodies]

    extensions: dict[str, set[str]] = {}
    for name, apis, *_ in rows("EXTENSION"):
        extensions.setdefault(name, set()).update(*map(from_version, re.findall(r"ES\d+", apis)))
    distinct, overrides, unsuffixed = ({row[0] for row in rows(it)} for it in NAME_LISTS)
    return Lists(extensions, distinct, overrides, unsuffixed)


def read_function(command: ElementTree.Element) -> Function:
    name = command.findtext("proto/name", "")
    prototype, *parameters = ("".join(part.itertext()) for part in command if part.tag in ("proto", "param"))
    arguments = [parameter.findtext("name", "") for parameter in command.findall("param")]
    return Function(name, prototype.removesuffix(name).strip(), parameters, arguments)


def required_names(node: ElementTree.Element, api: str) -> Iterator[str]:
    """An extension with no block for ES 1.1 has the same functions there as in ES 2.0."""
    blocks = node.findall("require")
    wanted = "gles1" if api == "ES1" and any(block.get("api") == "gles1" for block in blocks) else "gles2"
    for block in blocks:
        if block.get("api", wanted) == wanted:
            yield from (command.get("name", "") for command in block.findall("command"))


def select_functions(registry: ElementTree.Element, lists: Lists) -> list[Function]:
    """Core functions come first, so that theirs is the signature that twins share."""
    commands = {node.findtext("proto/name"): node for node in registry.findall("commands/command")}
    functions: dict[str, Function] = {}

    def add(name: str, apis: set[str]) -> Function:
        function = functions.setdefault(name, read_function(commands[name]))
        function.apis |= apis
        return function

    for version, (apis, library) in CORE_VERSIONS.items():
        for command in registry.findall(f"feature[@name='{version}']/require/command"):
            add(command.get("name", ""), apis).libraries.add(library)
    add(REQUIRED_IN_ES1, set()).libraries.add("GLES1")

    # An extension that is newer than the registry can be listed as long as it adds no function.
    for extension, apis in lists.extensions.items():
        for node in registry.findall(f"extensions/extension[@name='GL_{extension}']"):
            for api in sorted(apis):
                for name in required_names(node, api):
                    if not DESKTOP_ONLY.search(name):
                        add(name, {api})
                    if extension in lists.unsuffixed:
                        add(VENDOR_SUFFIX.sub("", name), {api})
    return list(functions.values())


def function_row(function: Function, targets: dict[str, str]) -> str:
    """`targets` maps each API that has the function to its implementation."""
    returns = function.result != "void"
    calls = ""
    for target in sorted(set(targets.values())):
        mask = " | ".join(f"GLES_API_{api}" for api in sorted(targets) if targets[api] == target)
        mask += " | GLES_LOST" if AFTER_RESET.match(target) else ""
        call = f"{target}({', '.join(['ctx'] + function.arguments)})"
        calls += f"GL_CALL({mask}, {'result = ' if returns else ''}{call}) "
    library = "BOTH" if len(function.libraries) == 2 else next(iter(function.libraries), "NONE")
    pace = "FREQUENT" if any(map(FREQUENT.match, targets.values())) and function.libraries else "RARE"
    cells = [library, function.result, function.name, f"({', '.join(function.parameters) or 'void'})",
             f"({', '.join(function.arguments)})", pace, calls.strip()]
    if not returns:
        return f"GL_PROCEDURE({', '.join(cells)})\n"
    refused = "-1" if function.result == "GLint" and function.name.endswith("Location") else "0"
    return f"GL_FUNCTION({', '.join(cells)}, {refused})\n"


def enum_rows(registry: ElementTree.Element, lists: Lists) -> str:
    """Of the names that share a value, ES's comes first, then an extension's of ours, then desktop GL's.
    Small values and bits have too many meanings to be named."""
    values = {node.get("name", ""): int(node.get("value", "0"), 0)
              for group in registry.findall("enums") if group.get("type") != "bitmask"
              for node in group.findall("enum")}
    paths = ["feature[@api='gles2']", "feature[@api='gles1']"]
    paths += [f"extensions/extension[@name='GL_{name}']" for name in lists.extensions]
    paths += ["feature[@api='gl']"]
    names: dict[int, str] = {}
    for path in paths:
        for node in registry.findall(f"{path}/require/enum"):
            name = node.get("name", "")
            if 0x200 <= values.get(name, 0) <= 0xFFFF:
                names.setdefault(values[name], name.removeprefix("GL_"))
    return "".join(f'ENUM({value:#x}, "{name}")\n' for value, name in sorted(names.items()))


def header(includes: list[str], prefix: str, functions: dict[str, Function]) -> str:
    prototypes = "".join(functions[stem].prototype(prefix + stem) for stem in sorted(functions))
    lines = "".join(f"#include {name}\n" for name in includes)
    return f"#pragma once\n\n{lines}\nstruct gles_context;\n\n{prototypes}"


def generate(functions: list[Function], lists: Lists, with_es1: bool) -> dict[str, str]:
    shared: dict[str, Function] = {}
    es1: dict[str, Function] = {}
    for function in functions:
        if function.apis - {"ES1"}:
            shared.setdefault(lists.stem(function), function)
    for function in functions:
        stem = lists.stem(function)
        if "ES1" in function.apis and (stem not in shared or stem in lists.overrides):
            es1.setdefault(stem, function)
    unknown = lists.overrides - es1.keys()
    if unknown:
        sys.exit(f"OVERRIDE names functions that ES 1.1 lacks: {', '.join(sorted(unknown))}")

    rows = ""
    for function in sorted(functions, key=lambda function: function.name):
        stem = lists.stem(function)
        targets = {api: f"gles_{stem}" for api in function.apis if stem in shared}
        if with_es1 and "ES1" in function.apis and stem in es1:
            targets["ES1"] = f"gles1_{stem}"
        rows += function_row(function, targets)
    return {
        "gles/entry_points.h": header(["<GLES3/gl32.h>", "<GLES2/gl2ext.h>"], "gles_", shared),
        "gles1/entry_points.h": header(['"gles/entry_points.h"', "<GLES/gl.h>", "<GLES/glext.h>"], "gles1_",
                                       es1),
        "loader/gl_functions.def": rows,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--registry", type=Path, required=True, help="gl.xml")
    parser.add_argument("--output", type=Path, required=True, help="the folder to write into")
    parser.add_argument("--without-es1", action="store_true", help="refuse what only ES 1.1 has")
    parser.add_argument("lists", type=Path, nargs="*")
    options = parser.parse_args()

    lists = read_lists(options.lists)
    registry = ElementTree.parse(options.registry).getroot()
    files = generate(select_functions(registry, lists), lists, not options.without_es1)
    for name, text in {**files, "gles/enum_names.def": enum_rows(registry, lists)}.items():
        path = options.output / name
        path.parent.mkdir(parents=True, exist_ok=True)
        # An untouched file spares the build everything that includes it.
        if not path.exists() or path.read_text() != BANNER + text:
            path.write_text(BANNER + text)


if __name__ == "__main__":
    main()
