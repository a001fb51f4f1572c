import numpy as np

from daq.model.events import Event
from daq.model.samples import Block, Quality


class ListSink:
    """Keeps all that a source delivers. A gap is kept as one NaN reading."""

    def __init__(self):
        self.blocks = {}
        self.events = []

    def readings(self, channel, block):
        self.blocks.setdefault(channel, []).append(block)

    def gap(self, channel, quality=Quality.GAP):
        self.readings(channel, Block.of(np.nan, np.nan, quality))

    def log(self, kind, text, **data):
        self.events.append(Event(0.0, kind, text, data))

    def all(self, channel):
        blocks = list(self.blocks.get(channel, [])) or [Block.of([], [])]
        return Block(*(np.concatenate(column) for column in zip(*blocks, strict=True)))

    def good(self, channel):
        block = self.all(channel)
        return block.raw[block.quality == Quality.GOOD]

    def said(self, words):
        return [event for event in self.events if words in event.text]
