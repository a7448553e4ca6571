"""Beineke's nine minimal graphs that are not line graphs. No two have the same degrees."""

# In order of vertices, then edges, then least degree.
_NAME_BY_DEGREES = {
    (1, 1, 1, 3): "the claw K1,3",
    (2, 3, 3, 3, 3): "a diamond whose tips have a further common neighbour",
    (3, 3, 4, 4, 4): "K5 less an edge",
    (1, 1, 3, 3, 3, 3): "a diamond with a pendant edge at each tip",
    (2, 2, 3, 3, 3, 3): "a diamond whose tips are joined by a path of three edges",
    (1, 3, 3, 3, 4, 4): "K4 and a triangle on one edge, with a pendant edge at the triangle's tip",
    (2, 2, 3, 3, 4, 4): "a strip of four triangles",
    (3, 3, 3, 3, 3, 5): "the wheel with five spokes",
    (3, 3, 3, 3, 5, 5): "two K4 on one edge",
}
NUMBER_BY_DEGREES = {degrees: number for number, degrees in enumerate(_NAME_BY_DEGREES, 1)}

BEINEKE_NAMES: dict[int, str] = dict(enumerate(_NAME_BY_DEGREES.values(), 1))
