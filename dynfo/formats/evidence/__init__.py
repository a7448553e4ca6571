"""Decides from a sample of rows whether they are an edge list, and which columns hold the ends.

If the sample supports one reading, that reading is used and the report says so. If it supports
several, the file is refused with an error that names the option to give.
"""
