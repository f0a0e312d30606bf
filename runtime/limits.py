"""Limits of size: well above real cohorts, and low enough to refuse a wrong file quickly."""

from .errors import InputError

LIMITS = {
    "bytes of text": 4_000_000_000,
    "bytes in one line": 64_000_000,
    "columns": 1_000_000,
    "cells": 1_000_000_000,
    "people": 1_000_000,
    "genes": 500_000,
    "variants": 20_000_000,
    "non-reference calls": 1_000_000_000,
}


def check_size(name: str, count: int, unit: str) -> None:
    """Refuse the input called `name` if it has too many of `unit`, a key of `LIMITS`."""
    if count > LIMITS[unit]:
        raise InputError(f"{name}: has more than the limit of {LIMITS[unit]:,} {unit}")
