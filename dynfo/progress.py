"""A progress bar, which appears on a terminal once the work has taken a second."""

from collections.abc import Iterator, Sequence
from typing import Self, TypeVar

Chunk = TypeVar("Chunk")


class Bar:
    """A context manager. The total may grow while the work goes on."""

    def __init__(self, title: str, unit: str) -> None:
        from tqdm import tqdm

        self._bar = tqdm(None, title, 0, leave=False, disable=None, delay=1, unit=unit)

    def expect(self, amount: int) -> None:
        self._bar.total += amount

    def advance(self, amount: int) -> None:
        self._bar.update(amount)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._bar.close()


def progress(title: str, chunks: Sequence[Chunk]) -> Iterator[Chunk]:
    if len(chunks) < 2:
        yield from chunks
        return
    with Bar(title, "chunk") as bar:
        bar.expect(len(chunks))
        for chunk in chunks:
            yield chunk
            bar.advance(1)
