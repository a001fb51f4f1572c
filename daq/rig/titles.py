"""The kinds of rig, as people know them. The start window reads this, so it imports nothing."""

RIG_TITLES = {
    "pump": "Centrifugal pump",
    "pipe": "Pipe loop",
    "bbtv": "Tube viscometer (BBTV)",
    "hose": "Hose pump",
    "cavity": "Progressive cavity pump",
}
HOSE_WITH_DIGITISER = "hose-t7"  # a simulated rig, offered for practice beside those
