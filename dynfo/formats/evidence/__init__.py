"""Decides from a sample of rows whether they are an edge list, and which columns hold the ends.

If the sample supports one reading, that reading is used and the report says so. If it supports
several, the file is refused with an error that names the option to give.

These rows are read without being asked for:

- an adjacency list, if each vertex has a row, and the lengths differ or every edge is there twice
- a matrix, if a square of numbers has the same labels above and beside, or holds only 0 and 1, or
  is symmetric with a zero diagonal
- edges between two later columns, if those share their values while column 1 or 2 holds times, a
  counter or a few repeated words; or if the header is one title short, as R writes it

These are refused: other rows of unequal length, other squares with a zero diagonal or of five rows
and more, two long rows, a second pair of columns that is about as likely, lists with a count or a
closing 0, rows that start with their kind, and a table of vertices.
"""
