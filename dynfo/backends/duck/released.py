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
    "08e595b5069dc78e": 95,  # distances; tables
    "bc3fcd4079c382dc": 85,  # distances; views
    "057a30d415542eab": 157,  # distances, line_graph; tables
    "5c98279a249df18d": 147,  # distances, line_graph; views
    "238334f7ea904b5b": 119,  # paths; tables
    "36eef47232d37296": 101,  # paths; views
    "0fe27bce19128212": 181,  # paths, line_graph; tables
    "4b4a65ae19ec1abf": 163,  # paths, line_graph; views
    "84392ba4c7ab2f78": 210,  # paths, planar; tables
    "1cac7339e7ecf0a7": 152,  # paths, planar; views
    "6e3b4bd2a0b1a56c": 272,  # paths, planar, line_graph; tables
    "3b8694f05cdcef97": 214,  # paths, planar, line_graph; views
    "91edf202cea5f0cb": 186,  # planar; tables
    "a98764dfeda0ce59": 136,  # planar; views
    "fca765eda70dca31": 248,  # planar, line_graph; tables
    "ca579bb0867fc0fc": 198,  # planar, line_graph; views
    "70d5e04743033399": 97,  # distances; tables
    "8c3ba606701f6227": 87,  # distances; views
    "cabe28ebe5ef9848": 159,  # distances, line_graph; tables
    "632440ff50d520e7": 149,  # distances, line_graph; views
    "8753bcf0a42434e8": 119,  # paths; tables
    "8d58e1394198a520": 103,  # paths; views
    "ec18b6e691756fdc": 181,  # paths, line_graph; tables
    "6c467447b044f203": 165,  # paths, line_graph; views
    "32a19750fa0e837a": 210,  # paths, planar; tables
    "e45f59c6a7fd13fc": 152,  # paths, planar; views
    "335db8522b3f194f": 272,  # paths, planar, line_graph; tables
    "be827eac9c5a0dee": 214,  # paths, planar, line_graph; views
    "40a957160020d118": 186,  # planar; tables
    "1d5d3518375ad73f": 136,  # planar; views
    "7477c9aa3faa7aa5": 248,  # planar, line_graph; tables
    "8a54c0c33a38c34c": 198,  # planar, line_graph; views
}
RETIRED_SCRATCH = ("outdated",)
