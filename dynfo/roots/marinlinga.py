"""Liu, Trajanovski and Van Mieghem, "Reverse Line Graph Construction" (MARINLINGA).

The line graph's adjacency matrix is read as the root's link adjacency matrix. Relabelling
brings it to a form whose first rows show which links meet each end of link 1, and one sweep
down the rows then finds every other end. Links are labelled from 1, as in the paper.
"""

from collections.abc import Iterator
from itertools import count

from dynfo.roots.model import Adjacency, Ends, Obstacle, Vertex, breadth_first
from dynfo.roots.verify import verify


def marinlinga(adjacency: Adjacency) -> Ends:
    """The root of a line graph, a component at a time. Any other graph raises `Obstacle`."""
    ends: Ends = {}
    new_ids = count()
    for start in adjacency:
        if start not in ends:
            component = list(breadth_first(adjacency, start))
            ends.update(_construct(_LinkMatrix(adjacency, component), new_ids))
    verify(adjacency, ends)
    return ends


class _LinkMatrix:
    """A link adjacency matrix, held as sparse rows behind a permutation of the labels."""

    def __init__(self, adjacency: Adjacency, links: list[Vertex]) -> None:
        self.adjacency = adjacency
        self.size = len(links)
        self.link = dict(enumerate(links, 1))
        self.label = {link: label for label, link in self.link.items()}

    def entry(self, i: int, j: int) -> bool:
        """The paper's c(i, j), and 0 past the last link."""
        return max(i, j) <= self.size and self.link[j] in self.adjacency[self.link[i]]

    def ones(self, row: int, after: int) -> list[int]:
        """The columns beyond `after` where `row` has a 1."""
        labels = map(self.label.__getitem__, self.adjacency[self.link[row]])
        return [column for column in labels if column > after]

    def swap(self, j: int, k: int) -> None:
        """Algorithm 1."""
        self.link[j], self.link[k] = self.link[k], self.link[j]
        self.label[self.link[j]], self.label[self.link[k]] = j, k

    def group(self, row: int, after: int, last: int) -> int:
        """Algorithm 2: pack the 1s of `row` in columns after + 1 to last leftwards. Count them."""
        if after >= last:
            return 0
        ones = {column for column in self.ones(row, after) if column <= last}
        front = range(after + 1, after + len(ones) + 1)
        gaps = [column for column in front if column not in ones]
        for gap, column in zip(gaps, sorted(ones.difference(front)), strict=True):
            self.swap(gap, column)
        return len(ones)


def _relabel(matrix: _LinkMatrix) -> tuple[int, int, int]:
    """Algorithm 3. Counts the links that meet link 1, links 1 and 2, and links 1, 2 and 3."""
    s1 = matrix.group(1, after=1, last=matrix.size)
    s2 = matrix.group(2, after=2, last=s1 + 1)
    s3 = matrix.group(3, after=3, last=s2 + 2)
    placed, row = s1 + 1, 2
    while placed < matrix.size:
        placed += matrix.group(row, after=placed, last=matrix.size)
        row += 1
    return s1, s2, s3


def _construct(matrix: _LinkMatrix, new_ids: Iterator[int]) -> Ends:
    """Algorithm 5. `first` and `second` are the two rows of the paper's matrix E."""
    s1, s2, s3 = _relabel(matrix)
    left, right = next(new_ids), next(new_ids)
    first = dict.fromkeys(range(2, s1 + 2), right)
    first.update(dict.fromkeys([1, *_left_links(matrix, s1, s2, s3)], left))
    second = {1: right}
    for i in range(2, matrix.size + 1):
        if i not in first:
            raise Obstacle(matrix.link[i])
        if i in second:
            continue
        second[i] = node = next(new_ids)
        for j in matrix.ones(i, after=i):
            if j not in first:
                first[j] = node
            elif j not in second and first[j] != first[i]:
                second[j] = node
    return {link: (first[i], second[i]) for i, link in matrix.link.items()}


def _left_links(matrix: _LinkMatrix, s1: int, s2: int, s3: int) -> list[int]:
    """Algorithm 4: the neighbours of link 1 at its left end. The others are at its right."""
    if s3 >= 1:
        return list(range(2, s3 + 4))
    if s1 <= 1:
        return []
    if s2 == 0:
        return [2]
    if s1 == 2:
        return _left_of_two(matrix)
    if s1 == 3:
        return _left_of_three(matrix, s2)
    return _left_of_many(matrix, s2)


def _left_of_two(matrix: _LinkMatrix) -> list[int]:
    """Algorithm 6: links 1, 2 and 3 are a triangle or a star."""
    c = matrix.entry
    # Link 4 also meets both 2 and 3 when it joins two tips of a star. Then link 5 meets just one.
    return [2] if c(2, 4) and c(3, 4) and c(2, 5) == c(3, 5) else [2, 3]


def _left_of_three(matrix: _LinkMatrix, s2: int) -> list[int]:
    """Algorithm 7: link 3 is at the left end, unless it makes a triangle with links 1 and 2."""
    c = matrix.entry
    if s2 == 1 and not c(3, 4):
        return [2, 3]
    undecided = c(2, 5) == c(3, 5) == c(4, 5)
    deciding = 6 if undecided else 5
    if c(2, deciding) != c(3, deciding) or (undecided and matrix.size == 5):
        return [2, 3]
    return [2] if s2 == 1 else [2, 4]


def _left_of_many(matrix: _LinkMatrix, s2: int) -> list[int]:
    """Algorithm 8: link 1 has four neighbours or more."""
    c = matrix.entry
    if s2 >= 3:
        return [2, *range(4, s2 + 3)]
    if s2 == 1:
        return [2] if c(3, 4) and c(3, 5) else [2, 3]
    # One of links 3 and 4 makes a triangle with 1 and 2. At most two links can meet them both,
    # and a link that meets just one meets the triangle's exactly if it meets link 1 or 2.
    for j in (5, 6, 7):
        if c(3, j) != c(4, j):
            return [2, 4] if c(3, j) == (c(1, j) or c(2, j)) else [2, 3]
    return [2, 3]
