"""Where the tiles of a graph are."""

import json


def tile_files(folder):
    manifest = json.loads((folder / "g.dynfo" / "manifest.json").read_text())
    return {(t["v"], t["x"]): folder / "g.dynfo" / t["file"] for t in manifest["tiles"]}
