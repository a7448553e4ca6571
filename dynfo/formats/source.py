"""Opens, unpacks and decodes the input, and splits it into lines."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from dynfo.errors import FormatError, InvalidInput
from dynfo.formats import limits
from dynfo.formats.code_pages import western_text
from dynfo.formats.names import Name, convert_name, is_integer, shown
from dynfo.formats.options import NameType, ReadOptions

_BYTE_ORDER_MARKS = {  # UTF-32 comes first, because its mark begins with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,80}encoding\s*=\s*[\"']([\w.-]+)")
_UNDECODED = re.compile("[\udc80-\udcff]")


def is_file(source: object) -> bool:
    # A data frame with a column named `read` has that attribute too, so frames are ruled out first.
    return isinstance(source, str | os.PathLike) or (
        not hasattr(type(source), "columns") and callable(getattr(source, "read", None))
    )


class Source:
    """The content of a path, of "-" or of an open file, with the options it is read by."""

    def __init__(self, file: Any, options: ReadOptions) -> None:
        self.options = options
        self.read_as_western = False
        is_path = isinstance(file, str | os.PathLike)
        name = os.fsdecode(file) if is_path else getattr(file, "name", None)
        self.name = name if isinstance(name, str) else "the input"
        self.extension = Path(self.name.lower().removesuffix(".gz")).suffix
        try:
            if isinstance(file, str) and file == "-":
                self.name = "standard input"
                content = self._read(getattr(sys.stdin, "buffer", sys.stdin))
            elif is_path:
                limits.check_size(self.name, size=Path(self.name).stat().st_size)
                with Path(self.name).open("rb") as opened:
                    content = self._read(opened)
            else:
                content = self._read(file)
            if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
                content = self._read(gzip.GzipFile(fileobj=io.BytesIO(content)))
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise self.error(f"the gzip data is damaged or cut short ({error})") from None
        except UnicodeDecodeError as error:
            raise self.error(f"it is not {error.encoding} text; open it in binary mode") from None
        except (OSError, ValueError) as error:
            raise self.error(f"cannot read it: {getattr(error, 'strerror', 0) or error}") from None
        self._decoded = content if isinstance(content, str) else None
        self.data = content.encode(errors="replace") if isinstance(content, str) else content

    def _read(self, file: IO[Any] | gzip.GzipFile) -> Any:
        """Read in chunks, so that an endless pipe or a gzip bomb stops at the limit."""
        chunks, size = [], 0
        while chunk := file.read(2**20):
            chunks.append(chunk)
            size += len(chunk)
            limits.check_size(self.name, size=size)
        return chunks[0][:0].join(chunks) if chunks else b""

    def error(self, cause: str, line: int | None = None) -> FormatError:
        return FormatError(cause, self.name, line)

    @contextmanager
    def located(self, line: int | None = None) -> Iterator[None]:
        """Adds the file's name and `line` to an error that is raised without them."""
        try:
            yield
        except FormatError:
            raise
        except InvalidInput as error:
            raise self.error(str(error), line) from None

    @cached_property
    def text(self) -> str:
        """The content, with plain newlines and without byte-order marks."""
        text = self._decode() if self._decoded is None else self._decoded
        # A carriage return is doubled when CRLF text is written once more in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a\0")
        if "\0" in text:
            raise self.error(
                "a NUL byte: this is binary data in no known format, or text in an encoding "
                "that you must name with encoding (--encoding)",
                text.count("\n", 0, text.index("\0")) + 1,
            )
        return text

    def _decode(self) -> str:
        marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if self.data.startswith(mark))
        encoding = next(marked, None) or self.options.encoding or self._evident_encoding()
        # A file with any valid UTF-8 beyond ASCII is not in a code page.
        is_unknown = not (encoding or self.data.isascii())
        may_be_code_page = is_unknown and self.data.decode(errors="ignore").isascii()
        if may_be_code_page and (text := western_text(self.data)):
            self.read_as_western = True
            return text
        try:
            # Bytes that are not UTF-8 do no harm in a comment, so `names` is left to refuse them.
            return self.data.decode(
                encoding or "utf-8", "strict" if encoding else "surrogateescape"
            )
        except (UnicodeError, LookupError) as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cause = f"this is not {encoding} text; name the right one with encoding (--encoding)"
            raise self.error(cause, line) from None

    def _evident_encoding(self) -> str | None:
        start = self.data[:4096]
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > max(len(start) // 16, 4 * min(even, odd)):
            return "utf-16-be" if even > odd else "utf-16-le"
        declared = _XML_ENCODING.match(start)
        # A declaration that can be read as ASCII is wrong if it says UTF-16.
        return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None

    def lines(self) -> Iterator[str]:
        """Lines without their ends, cut a block at a time to keep few of them in memory."""
        text, start = self.text, 0
        while start < len(text):
            end = text.find("\n", start + 2**16) + 1 or len(text)
            yield from text[start:end].removesuffix("\n").split("\n")
            start = end

    def words(self, comments: str) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that is neither empty nor a comment."""
        for number, line in enumerate(self.lines(), 1):
            words = line.split()
            if words and words[0][0] not in comments:
                yield number, words

    def integer(self, word: str, line: int, what: str = "a count") -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 40):
            raise self.error(f"expected {what}, found {shown(word)}", line)
        return int(word)

    def vertex(self, word: str, line: int, count: int, first: int = 1) -> int:
        """The index of a vertex in a format that numbers `count` vertices from `first`."""
        index = self.integer(word, line, "a vertex number") - first
        if not 0 <= index < count:
            raise self.error(f"no vertex {word}: there are {count:,}, numbered from {first}", line)
        return index

    def numbered_names(self, count: int, first: int = 1) -> Sequence[Name]:
        numbers = range(first, first + count)
        return list(map(str, numbers)) if self.options.names == "text" else numbers

    def names(self, tokens: Collection[str], auto: NameType = "auto") -> list[Name]:
        """Distinct tokens as names: integers if all of them are plain integers, and else text."""
        wanted = auto if self.options.names == "auto" else self.options.names
        if wanted != "text" and all(map(is_integer, tokens)):
            return list(map(int, tokens))
        names = []
        for token in tokens:
            try:
                names.append(convert_name(token, wanted))
            except InvalidInput as error:
                cause = str(error)
                if _UNDECODED.search(token):
                    cause = (
                        f"{shown(_UNDECODED.sub('?', token))} is not UTF-8; name the code page "
                        "with encoding (--encoding), such as cp1250 or mac_roman"
                    )
                raise self.error(cause, self.line_of(token)) from None
        return names

    def line_of(self, token: str) -> int | None:
        """The first line that holds `token`. This saves storing a line number for each name."""
        text = self.__dict__.get("text", "")
        found = re.search(rf"(?<!\w){re.escape(token[:80])}", text)
        return text.count("\n", 0, found.start()) + 1 if found else None
