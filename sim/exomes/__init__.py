"""Whole exomes at real density, with incomplete penetrance."""
