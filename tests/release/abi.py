"""The binary interface that the public headers declare, as abigail-tools read and compare it.

The interface is read from a probe: a library that has an empty body for each function of the
headers. Unlike the real libraries it needs no debug build, and shows none of their private types.

`python3 abi.py CHECKOUT` writes the baselines from the headers of a checkout of the release.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).parent
HEADERS = {"vnor-common.h": "lib/include", "vnor-chip.h": "lib/include", "vnor.h": "client/include"}
# Callers allocate these, or pass them in arrays or by value, with no field for their size.
FIXED_SIZE = {"vnor_step", "vnor_segment", "vnor_extent", "vnor_chip", "vnor_memory"}
TARGET_FLAGS = {"lp64": [], "i386": ["-m32"]}


def baseline(target):
    return HERE / f"abi-1.0.0-{target}.xml"


def read_headers(checkout):
    return {name: (checkout / folder / name).read_text() for name, folder in HEADERS.items()}


def declarations(text):
    return re.findall(r"^VNOR_API ([^;]*);", text, re.M)


def build_probe(headers, folder, *flags):
    text = "".join(headers.values())
    # A variable makes visible each type and constant that no function mentions.
    types = re.findall(r"^typedef (?:enum|struct) (\w+) \{", text, re.M)
    constants = re.findall(r"^ +(VNOR_DQ\d) =", text, re.M)
    lines = [*(f'#include "{name}"' for name in headers),
             *(f"{declaration} {{}}" for declaration in declarations(text)),
             *(f"{name} *type_{name};" for name in types),
             *(f"char value_{name}[{name}];" for name in constants)]
    for name, contents in {**headers, "probe.c": "\n".join(lines)}.items():
        (folder / name).write_text(contents)
    subprocess.run(["gcc", "-g", "-w", "-shared", "-fPIC", "-ffreestanding", "-nostdlib", *flags,
                    f"-ffile-prefix-map={folder}=.", "probe.c", "-o", "probe.so"],
                   cwd=folder, check=True)
    return folder / "probe.so"


def describe(headers, folder, *flags):
    """Returns the XML of the headers' interface."""
    return subprocess.run(
        ["abidw", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--no-architecture",
         "--no-elf-needed", "--no-parameter-names", build_probe(headers, folder, *flags)],
        check=True, stdout=subprocess.PIPE, text=True).stdout


def _by_name(root, tag):
    return {element.get("name"): element for element in root.iter(tag) if len(element)}


def _offset(member):
    return int(member.get("layout-offset-in-bits"))


def _drop_additions(old, new):
    """Removes new enumerators, and the fields at the end of those structs that may grow.

    A suppression file cannot do this: with one, abidiff 2.2 ignores other changes to the struct.
    """
    new_enums, new_structs = _by_name(new, "enum-decl"), _by_name(new, "class-decl")
    for name, enum in _by_name(old, "enum-decl").items():
        known = {value.get("name") for value in enum}
        for value in list(new_enums.get(name, ())):
            if value.get("name") not in known:
                new_enums[name].remove(value)
    for name, struct in _by_name(old, "class-decl").items():
        if name in FIXED_SIZE or name not in new_structs:
            continue
        size, grown = int(struct.get("size-in-bits")), new_structs[name]
        # The padding at the end of a struct that an old program fills may hold anything.
        is_callers = struct[0][0].get("name") == "struct_size"
        first_free = size if is_callers else _offset(struct[-1]) + 1
        added = [member for member in grown[len(struct):] if _offset(member) >= first_free]
        for member in added:
            grown.remove(member)
        if added:
            grown.set("size-in-bits", str(size))


def breaks(headers, folder, target, *flags):
    """Returns abidiff's report of all but additions since the release; empty if there is none."""
    new = ElementTree.fromstring(describe(headers, folder, *TARGET_FLAGS[target], *flags))
    _drop_additions(ElementTree.parse(baseline(target)).getroot(), new)
    (folder / "new.xml").write_text(ElementTree.tostring(new, encoding="unicode")
                                    .replace('"', "'"))  # abidiff knows the format by its quotes
    # A renamed field counts as harmless to a binary, but it breaks the program's source.
    done = subprocess.run(["abidiff", "--no-default-suppression", "--no-added-syms", "--harmless",
                           baseline(target), folder / "new.xml"], stdout=subprocess.PIPE, text=True)
    assert done.returncode & 3 == 0, "abidiff could not compare the files"
    return done.stdout if done.returncode else ""


if __name__ == "__main__":
    for target, flags in TARGET_FLAGS.items():
        with tempfile.TemporaryDirectory() as folder:
            baseline(target).write_text(
                describe(read_headers(Path(sys.argv[1])), Path(folder), *flags))
