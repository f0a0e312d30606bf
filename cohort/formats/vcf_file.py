"""Opens a VCF or BCF file with cyvcf2, and refuses one that is cut short or malformed."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from ...runtime.errors import InputError
from ...runtime.limits import LIMITS, check_size
from ..ids import refuse_repeats
from ..reconciliation import some
from ..tables.decoding import AS_WINDOWS, first_bytes, open_bytes, wide_encoding

_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_VCF, _BCF = b"##fileformat=VCF", b"BCF\x02"
_BYTES_INSPECTED = 1 << 22
_FIXED_COLUMNS = 9
_CUT_SHORT = "the file is cut short"


@contextmanager
def open_vcf(path: Path) -> Iterator[Any]:
    """A `cyvcf2.VCF` whose header has been read."""
    from cyvcf2 import VCF
    from cyvcf2.cyvcf2 import set_htslib_log_level

    set_htslib_log_level(0)  # its messages would stand beside our one line
    _check_blocks(path)
    with _as_htslib_reads(path) as readable:
        _check_line_end(readable, path)
        try:
            reader = VCF(str(readable.absolute()))
        except Exception:  # cyvcf2 raises nothing more specific
            raise _bad_header(readable, path) from None
        try:
            if not reader.samples:
                raise InputError(f"{path}: has no samples, so it holds no genotypes")
            _declare_chromosomes(reader)
            yield reader
        except UnicodeDecodeError as error:
            text = some([bytes(error.object).decode(errors="replace")])
            raise InputError(f"{path}: {text!r} is not UTF-8 text") from None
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
    # htslib accepts a line that stops before its calls, which only matters if it is the last.
    if record is not None and not record.FORMAT:
        raise InputError(f"{path}, record {count}: has no calls; {_CUT_SHORT}")


def _declare_chromosomes(reader: Any) -> None:
    """cyvcf2 crashes on a malformed record if it is the first of an undeclared chromosome."""
    for name in (*range(1, 27), "X", "Y", "M", "MT"):
        for prefix in ("", "chr"):
            reader.add_to_header(f"##contig=<ID={prefix}{name}>")


@contextmanager
def _as_htslib_reads(path: Path) -> Iterator[Path]:
    """The file, or a tidy copy if it has a compression, an encoding or blanks that stop htslib."""
    with open_bytes(path) as stream:
        start = stream.read(_BYTES_INSPECTED)
    native = first_bytes(path).startswith((b"\x1f\x8b", b"##", b"BCF"))
    if native and (start.startswith(_BCF) or (start.startswith(_VCF) and _is_tidy(start, path))):
        yield path
        return
    encoding = wide_encoding(start[:8]) or "utf-8-sig"
    if not start.decode(encoding, errors="ignore").lstrip().encode().startswith(_VCF):
        raise InputError(f"{path}: is not VCF or BCF: it does not start with ##fileformat=VCF")
    with tempfile.TemporaryDirectory(prefix="genemech-") as folder:
        copy = Path(folder) / "tidy.vcf"
        with copy.open("w", encoding="utf-8", newline="\n") as out:
            out.writelines(_tidy_lines(path, encoding))
        yield copy


def _is_tidy(start: bytes, path: Path) -> bool:
    """Judged by the two ends, where an editor leaves its marks."""
    end = _last_bytes(path, 8) if first_bytes(path).startswith(b"##") else b""
    text = b"#".join([start, end]).replace(b"\r\n", b"\n")
    whole_lines = start[: start.rfind(b"\n") + 1]
    is_utf8 = whole_lines.decode(errors="ignore").encode() == whole_lines
    blanks = (b"\n\n", b" \n", b"\t\n", b"\n ")
    return is_utf8 and b"\n" in text and not any(blank in text for blank in blanks)


def _tidy_lines(path: Path, encoding: str) -> Iterator[str]:
    with open_bytes(path) as stream:
        binary = cast(IO[bytes], stream)
        with io.TextIOWrapper(binary, encoding, AS_WINDOWS) as text:
            while line := text.readline(LIMITS["bytes in one line"] + 1):
                check_size(str(path), len(line), "bytes in one line")
                if bare := line.strip():
                    yield bare + "\n" * line.endswith("\n")


def _last_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - count))
        return file.read()


def _check_blocks(path: Path) -> None:
    """A bgzip file that was cut between two blocks decompresses without complaint."""
    start = first_bytes(path, 16)
    is_bgzip = start.startswith(_BGZF_END[:4]) and start[12:14] == b"BC"
    if is_bgzip and _last_bytes(path, len(_BGZF_END)) != _BGZF_END:
        raise InputError(f"{path}: {_CUT_SHORT}: it lacks bgzip's end-of-file mark")


def _check_line_end(readable: Path, path: Path) -> None:
    """htslib would read `0/1`, cut to `0`, as a haploid call."""
    if first_bytes(readable).startswith(b"##") and _last_bytes(readable, 1) != b"\n":
        raise InputError(f"{path}: {_CUT_SHORT}, or else its last line needs a line end")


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
