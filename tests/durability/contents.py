"""All that a daemon says its chips keep, as plain data that tests can compare."""

import dataclasses
import hashlib


def plain(record):
    return record and dataclasses.asdict(record)


def chip_contents(chip):
    info = chip.info()
    return {
        "options": plain(info.options),
        "cut": plain(info.cut),
        "extended_locked": info.extended_locked,
        "cells": hashlib.sha256(chip.peek()).hexdigest(),
        "blocks": [plain(block) for block in chip.wear().blocks],
        "faults": [plain(fault) for fault in chip.faults()],
        "snapshots": [snapshot.name for snapshot in chip.snapshots()],
    }


def contents(client):
    return {info.name: chip_contents(client.open(info.name)) for info in client.list()}
