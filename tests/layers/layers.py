"""Finds out which source files use which, by their #include lines and by their objects' symbols."""
import json
import re
import shlex
import subprocess
from collections import defaultdict
from pathlib import Path, PurePosixPath

# Each folder may use itself and those listed for it. A file belongs to the longest match.
PUBLIC = ["lib/include/"]
PART = [*PUBLIC, "lib/base/", "lib/part/"]
MODEL = [*PART, "lib/report/", "lib/chip/"]
LIB = [*MODEL, "lib/driver/"]
DAEMON_BASE = [*LIB, "proto/", "daemon/base/"]
CHIPS = [*DAEMON_BASE, "store/", "recording/", "daemon/chips/"]
MAY_USE = {
    "lib/include/": [],
    "lib/base/": PUBLIC,
    "lib/part/": PART,
    "lib/report/": PART,
    "lib/chip/": MODEL,
    "lib/driver/": LIB,
    "lib/embed/": LIB,
    "store/": LIB,
    "recording/": [*LIB, "store/"],
    "proto/": LIB,
    "daemon/base/": DAEMON_BASE,
    "daemon/chips/": CHIPS,
    "daemon/requests/": CHIPS,
    "daemon/net/": [*CHIPS, "daemon/requests/"],
    "daemon/": [*CHIPS, "daemon/requests/", "daemon/net/"],
    "client/include/": PUBLIC,
    "client/base/": [*PUBLIC, "lib/base/"],
    "client/libvnor/": [*LIB, "proto/", "client/include/", "client/base/"],
    "client/cli/": [*PUBLIC, "client/include/", "client/base/"],
    "client/window/": [*PUBLIC, "client/include/"],
    "client/examples/": [*PUBLIC, "client/include/"],
}
# These folders may call the public functions of the libraries, and nothing else in them.
PUBLIC_USERS = ("client/cli/", "client/window/", "client/examples/")
# These define the compiler's hooks, and stand in for functions of libc.
CALLED_BY_ANY_CODE = tuple(f"client/window/{name}" for name in ("hooks.c", "self_test.c", "libc_"))
TOP_FOLDERS = ("lib", "store", "recording", "proto", "daemon", "client")
DIRECT_PATH = "daemon/chips/direct/"


def folder_of(path):
    """Returns the key of MAY_USE that a file belongs to, or None if its folder is not listed."""
    return max((folder for folder in MAY_USE if path.startswith(folder)), key=len, default=None)


def may_use(user, used):
    folder = folder_of(user)
    return folder is not None and folder_of(used) in (folder, *MAY_USE[folder])


# ---- By #include ----

def includes(root):
    """Yields (file, header) for each #include of one of the project's own headers."""
    for top in TOP_FOLDERS:
        for path in sorted((root / top).rglob("*.[ch]")):
            for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.M):
                places = (path.parent, root, root / "lib/include", root / "client/include")
                header = next((place / name for place in places if (place / name).is_file()), None)
                if header:
                    yield str(path.relative_to(root)), str(header.resolve().relative_to(root))


def is_header_only_helper(root, header):
    return header.startswith("lib/base/") and not (root / header).with_suffix(".c").exists()


def may_include(root, user, header):
    if header.startswith(DIRECT_PATH) and not user.startswith(DIRECT_PATH):
        return PurePosixPath(header).name == "direct.h" and may_use(user, header)
    if user.startswith(("client/cli/", "client/window/")) and is_header_only_helper(root, header):
        return True
    return may_use(user, header)


def forbidden_includes(root):
    return [f"{user} includes {header}" for user, header in includes(root)
            if not may_include(root, user, header)]


# ---- By symbols ----

def built_objects(root, build):
    """Returns the object file of each source file, by the source's path from `root`."""
    objects = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source, words = Path(entry["file"]).resolve(), shlex.split(entry["command"])
        if source.is_relative_to(root) and source.relative_to(root).parts[0] in TOP_FOLDERS:
            output = words[words.index("-o") + 1]
            objects.setdefault(str(source.relative_to(root)), Path(entry["directory"]) / output)
    return objects


def symbol_uses(objects):
    """Returns (file, symbol, the files that define it) for each symbol that a file imports."""
    definers, imports = defaultdict(list), []
    source_of = {str(path): source for source, path in objects.items()}
    listing = subprocess.run(["nm", "--print-file-name", "--extern-only", "--portability",
                              *source_of], check=True, capture_output=True, text=True).stdout
    for line in listing.splitlines():
        path, _, rest = line.rpartition(": ")
        symbol, kind = rest.split()[:2]
        if kind == "U":
            imports.append((source_of[path], symbol))
        else:
            definers[symbol].append(source_of[path])
    return [(user, symbol, definers[symbol]) for user, symbol in imports if symbol in definers]


def may_call(user, symbol, definer):
    if definer.startswith(CALLED_BY_ANY_CODE):
        return True
    if user.startswith(PUBLIC_USERS) and definer.startswith(("lib/", "client/libvnor/")):
        return symbol.startswith("vnor_")
    return may_use(user, definer)


def forbidden_calls(uses):
    """Separate programs may define the same name, so one definition that is allowed is enough."""
    return [f"{user} uses {symbol} of {definers[0]}" for user, symbol, definers in uses
            if not any(may_call(user, symbol, definer) for definer in definers)]


def circles(uses, folder):
    """Returns each largest set of two or more files in `folder` that all reach each other."""
    reach = defaultdict(set)
    for user, _, definers in uses:
        if user.startswith(folder):
            reach[user].update(definer for definer in definers if definer.startswith(folder))
    for via in list(reach):
        for reached in reach.values():
            if via in reached:
                reached |= reach[via]
    found = {tuple(sorted(other for other in reached if file in reach.get(other, ())))
             for file, reached in reach.items()}
    return sorted(circle for circle in found if len(circle) > 1)
