"""Public data: where it is, its download and its stand-in."""
