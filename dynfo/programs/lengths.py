"""How long a path is, as one exact number.

In an unweighted graph that is its hops. In a weighted one it is its length, which has six decimal
places, plus 10^-14 for each hop. So paths are ordered by length and then by hops, every edge is
longer than zero even if its weight is zero, and sums can be tested for equality.
"""

from dynfo.logic import Shape

WEIGHT_TYPE = "DECIMAL(38, 6)"  # wide, so that a guard can name an edge whose weight is too large
MAX_WEIGHT = 10**12
HOP = "0.00000000000001"


def length_type(shape: Shape) -> str:
    """It stays four digits below the maximum of 38, so that sums need no check or rounding."""
    return "DECIMAL(34, 14)" if shape.weighted else "INTEGER"


def of_weight(shape: Shape, weight: str = "weight") -> str:
    """SQL for the stored length of one edge with this weight."""
    return f"CAST({weight} AS {length_type(shape)}) + {HOP}" if shape.weighted else "1"


def of_arc(shape: Shape, arc: str = "arc") -> str:
    return f"{arc}.w" if shape.weighted else "1"


def length(shape: Shape, number: str) -> str:
    """The length that users see, or the hops where there are no weights."""
    return f"CAST({number} AS DECIMAL(26, 6))" if shape.weighted else number


def nearest_float(shape: Shape, number: str) -> str:
    """It casts through text, as DuckDB's own cast makes 999999999999.0001 of 999999999999."""
    return f"CAST(CAST({length(shape, number)} AS VARCHAR) AS DOUBLE)"


def hops(shape: Shape, number: str) -> str:
    rest = f"({number} - {length(shape, number)})"
    return f"CAST({rest} * 100000000000000 AS INTEGER)" if shape.weighted else number


def then_by_id(shape: Shape, number: str, id: str) -> str:
    """One number that orders by the length of a path, and then by an id. Lists compare slowly."""
    if shape.weighted:
        return f"({number}) * 10000000 + {id} * {HOP}"
    return f"CAST({number} AS BIGINT) * 10000000 + {id}"
