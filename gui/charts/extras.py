"""What a kind of test adds to its workbench, live and in review, beyond what its `Kind` describes.

Each is made from the `Workbench`, puts its own widgets on it, and has a `refresh` method.
"""

EXTRAS: dict[str, tuple[str, ...]] = {
    "pump": ("gui.kinds.references:ReferenceTools", "gui.kinds.prediction:PredictionTools"),
    "npsh": ("gui.kinds.npsh:NpshTools",),
    "pipe": ("gui.kinds.tubes:TubeTools",),
    "bbtv": ("gui.kinds.tubes:TubeTools", "gui.kinds.transfers:TransferTools"),
}
