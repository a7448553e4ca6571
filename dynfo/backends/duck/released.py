"""The steps of earlier releases that keep the same relations as today's.

Opening such a graph swaps its steps and computes nothing. Remove a revision from here if its steps
turn out to store a wrong row: opening then rebuilds.
"""

# Each revision with its number of triggers, which shows whether all are still there.
TRIGGERS_OF_REVISION = {
    "315b316d9e5e2394": 43,  # no program; tables
    "9002b935894e3473": 39,  # no program; views
    "dff952f2a6ae6370": 89,  # distances; tables
    "b85d3db1572461e6": 79,  # distances; views
    "40336e3a0dec5ff2": 151,  # distances, line_graph; tables
    "c1bd0ef93cb466b7": 141,  # distances, line_graph; views
    "3020b2efe00778a3": 113,  # paths; tables
    "c774ebf79c41da59": 95,  # paths; views
    "80d4b62948a4b0e7": 175,  # paths, line_graph; tables
    "d2212bb0d628a295": 157,  # paths, line_graph; views
    "c9493e4febc1feb5": 199,  # paths, planar; tables
    "c9e033097a92d42d": 141,  # paths, planar; views
    "4034fec0fa0b6d16": 261,  # paths, planar, line_graph; tables
    "f1e625c42bf493f3": 203,  # paths, planar, line_graph; views
    "1bd880fce7029746": 175,  # planar; tables
    "3f894c10ad9d5d22": 125,  # planar; views
    "fe1a0304fc81ae4e": 237,  # planar, line_graph; tables
    "62763a07ce58be19": 187,  # planar, line_graph; views
    "911c7acfb6cd28c9": 105,  # line_graph; tables
    "b2e8670991e9494f": 101,  # line_graph; views
}
RETIRED_SCRATCH = ("outdated",)
