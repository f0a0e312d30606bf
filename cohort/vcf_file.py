"""Opens a VCF or BCF file with cyvcf2, and refuses one that is cut short or malformed."""

import io
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .decoding import first_bytes, open_bytes, wide_encoding
from .errors import InputError
from .ids import refuse_repeats
from .limits import LIMITS, check_size

_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_SIGNATURES = (b"##fileformat=VCF", b"BCF\x02")
_FIXED_COLUMNS = 9
_CUT_SHORT = "the file is cut short"


@contextmanager
def open_vcf(path: Path) -> Iterator[Any]:
    """A `cyvcf2.VCF` whose header has been read."""
    from cyvcf2 import VCF
    from cyvcf2.cyvcf2 import set_htslib_log_level

    set_htslib_log_level(0)  # its messages would stand beside our one line
    with _as_htslib_reads(path) as readable:
        _check_end(readable, path)
        try:
            reader = VCF(str(readable.absolute()), lazy=True)
        except Exception:  # cyvcf2 raises nothing more specific
            raise _bad_header(readable, path) from None
        try:
            if not reader.samples:
                raise InputError(f"{path}: has no samples, so it holds no genotypes")
            yield reader
        finally:
            reader.close()


def records(reader: Any, path: Path) -> Iterator[Any]:
    """Every record, or an error that names the first that cannot be read."""
    record, count = None, 0
    try:
        for record in reader:
            count += 1
            yield record
    except Exception:
        after = "" if record is None else f" (after {record.CHROM}:{record.POS})"
        raise InputError(
            f"{path}, record {count + 1}{after}: {_CUT_SHORT} or damaged there, or the record "
            f"does not have valid fields for {len(reader.samples):,} samples"
        ) from None


@contextmanager
def _as_htslib_reads(path: Path) -> Iterator[Path]:
    """The file, or a plain copy if it has a compression or an encoding that htslib lacks."""
    with open_bytes(path) as stream:
        start = stream.read(64)
    if start.startswith(_SIGNATURES) and first_bytes(path).startswith((b"\x1f\x8b", b"##", b"BCF")):
        yield path
        return
    encoding = wide_encoding(start) or "utf-8-sig"
    if not start.decode(encoding, errors="ignore").encode().startswith(_SIGNATURES[0]):
        raise InputError(f"{path}: is not VCF or BCF: it does not start with ##fileformat=VCF")
    with tempfile.TemporaryDirectory(prefix="genemech-") as folder:
        copy = Path(folder) / "plain.vcf"
        with open_bytes(path) as stream, copy.open("w", encoding="utf-8", newline="\n") as out:
            shutil.copyfileobj(io.TextIOWrapper(stream, encoding, "replace"), out)  # type: ignore[type-var]
        yield copy


def _check_end(readable: Path, path: Path) -> None:
    """htslib reads a file that was cut between blocks, or within its last call, as if whole."""
    start = first_bytes(readable, 16)
    with readable.open("rb") as file:
        file.seek(max(0, readable.stat().st_size - len(_BGZF_END)))
        end = file.read()
    if start.startswith(_BGZF_END[:4]) and start[12:14] == b"BC" and end != _BGZF_END:
        raise InputError(f"{path}: {_CUT_SHORT}: it lacks bgzip's end-of-file mark")
    if start.startswith(b"##") and not end.endswith(b"\n"):
        raise InputError(f"{path}: {_CUT_SHORT}: its last line has no line end")


def _bad_header(readable: Path, path: Path) -> InputError:
    with open_bytes(readable) as stream:
        while line := stream.readline(LIMITS["bytes in one line"] + 1):
            check_size(str(path), len(line), "bytes in one line")
            if line.startswith(b"#CHROM"):
                columns = line.decode(errors="replace").rstrip("\r\n").split("\t")
                refuse_repeats(columns[_FIXED_COLUMNS:], str(path))
                return InputError(f"{path}: the header is malformed; is it separated by tabs?")
            if line.strip() and not line.startswith((b"#", b"BCF")):
                break
    return InputError(f"{path}: the header has no #CHROM line; {_CUT_SHORT} or damaged")
