"""With VNOR_BREAK, a call that has caused a chosen finding stops the program before it returns."""

import os
import sys
import traceback
from typing import Callable

_DEBUGGERS = ("bdb", "pydevd", "debugpy")


def _has_debugger() -> bool:
    """pdb removes its trace function while it runs freely, so this also looks for its frames."""
    modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(None)]
    modules.append(getattr(sys.gettrace(), "__module__", None) or "")
    return any(module.lstrip("_").startswith(_DEBUGGERS) for module in modules)


def _abort(message: str) -> None:
    traceback.print_stack()
    print(message, file=sys.stderr, flush=True)
    os.abort()


# The pytest plugin replaces this, so that only the test ends.
without_debugger: Callable[[str], None] = _abort


def stop(hit: str) -> None:
    message = f"vnor: VNOR_BREAK: {hit}"
    if _has_debugger():
        print(message, file=sys.stderr, flush=True)
        breakpoint()
    else:
        without_debugger(message)
