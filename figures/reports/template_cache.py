"""Compiled templates, kept between runs: compiling them takes longer than filling them."""

from contextlib import suppress

from jinja2.bccache import Bucket, BytecodeCache, FileSystemBytecodeCache

from ... import __version__
from ...runtime.cache import cache_folder


class _Cache(FileSystemBytecodeCache):
    """A damaged file or a full disk costs only time."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def template_cache() -> BytecodeCache | None:
    """The cache for a `jinja2.Environment`, if there is anywhere to keep one."""
    folder = cache_folder()
    return None if folder is None else _Cache(str(folder), f"template-{__version__}-%s")
