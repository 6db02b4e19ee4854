"""The ways in which people save a text file."""

SPELLINGS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be-bom": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16-le-bare": lambda text: text.encode("utf-16-le"),
    "utf-16-be-bare": lambda text: text.encode("utf-16-be"),
    "utf-16-dos-end": lambda text: text.encode("utf-16") + b"\x1a",
    "utf-32": lambda text: text.encode("utf-32"),
    "lower": lambda text: text.lower().encode(),
    "upper": lambda text: text.upper().encode(),
    "blank-lines": lambda text: ("\n \n" + text.replace("\n", "\n\n")).encode(),
    "blanks": lambda text: text.replace("\n", " \u00a0\n\t").encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a\x1a\r\n",
    "nul-padding": lambda text: text.encode() + bytes(3000),
    "no-final-newline": lambda text: text.rstrip().encode(),
}
