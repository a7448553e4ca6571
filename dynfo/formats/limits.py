"""Limits on the size of the input. Each is checked before the memory is allocated."""

from dynfo.errors import TooLarge

MAX_NAME_LENGTH = 1000
MAX_FILE_BYTES = 128 * 2**20
MAX_VERTICES = 5_000_000
MAX_RECORDS = 10_000_000


def check_size(origin: str, *, vertices: int = 0, records: int = 0, size: int = 0) -> None:
    """Refuse counts past the limits, whether a header declares them or a reader has met them."""
    for count, limit, unit in (
        (vertices, MAX_VERTICES, "vertices"),
        (records, MAX_RECORDS, "edge records"),
        (size, MAX_FILE_BYTES, "bytes"),
    ):
        if count > limit:
            raise TooLarge(
                f"{origin}: at least {count:,} {unit}, and the limit is {limit:,}; "
                "load a part of the graph instead"
            )
