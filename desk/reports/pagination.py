"""Blocks shared out over pages, so that no page is left partly empty and nothing short is split."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

SMALL_GAP = 0.12  # of a page
SQUEEZES = (0.0, 0.35, 0.7, 1.0)  # of what the blocks can give


@dataclass
class Block:
    """Drawn whole, by `draw(top, height)`."""

    height: float
    draw: Callable[[float, float], None] = lambda top, height: None
    shrink: float = 0.0
    stretch: float = 0.0
    joined: bool = False  # to the next, on one page
    heading: "Block | None" = None  # drawn again above it, if it begins a page
    ends_page: bool = False
    floats: bool = False  # it may go over, so that what ends its page is still on that page


class Placed(NamedTuple):
    block: Block
    top: float
    height: float


def paginate(blocks: Sequence[Block], room: float) -> list[list[Placed]]:
    """The loosest setting whose gaps are all small, or else the one with the smallest gaps."""

    def worst(pages: list[list[Placed]]) -> tuple[float, float]:
        gaps = [1 - (page[-1].top + page[-1].height) / room for page in pages]
        return max(*gaps, SMALL_GAP), len(pages)

    blocks = _floated(blocks, room)
    return min(
        ([_filled(page, room) for page in _broken(blocks, room, each)] for each in SQUEEZES), key=worst
    )


def _floated(blocks: Sequence[Block], room: float) -> list[Block]:
    """A front page that cannot hold everything keeps its verdict and signatures, and gives up plots."""
    ordered = []
    for part in _split(blocks, lambda block: block.ends_page):
        over: list[Block] = []
        while part[-1].ends_page and sum(each.height - each.shrink for each in part) > room:
            if not (places := [at for at, each in enumerate(part) if each.floats]):
                break
            over.insert(0, part.pop(places[-1]))
        ordered += part + over
    return ordered


def _broken(blocks: Sequence[Block], room: float, squeeze: float) -> list[list[Block]]:
    # What has to end a page, such as the front page's signatures, is squeezed on to it if it can be.
    def size(group: Sequence[Block], squeeze: float = squeeze) -> float:
        return sum(each.height - squeeze * each.shrink for each in group)

    pages: list[list[Block]] = []
    for part in _split(blocks, lambda block: block.ends_page):
        pages.append([])
        if size(part, 1.0) <= room:
            pages[-1] = part
            continue
        for whole in _split(part, lambda block: not block.joined):
            for group in [whole] if size(whole) <= 0.9 * room else [[each] for each in whole]:
                if pages[-1] and size([*pages[-1], *group]) > room:
                    pages.append([group[0].heading] if group[0].heading else [])
                pages[-1] += group
    return pages


def _split(blocks: Sequence[Block], ends: Callable[[Block], bool]) -> list[list[Block]]:
    groups: list[list[Block]] = [[]]
    for block in blocks:
        groups[-1].append(block)
        groups += [[]] if ends(block) else []
    return [group for group in groups if group]


def _filled(page: list[Block], room: float) -> list[Placed]:
    spare = room - sum(block.height for block in page)
    gives = [block.stretch if spare > 0 else block.shrink for block in page]
    share = max(-1.0, min(spare / (sum(gives) or 1), 1.0))
    placed, top = [], 0.0
    for block, give in zip(page, gives, strict=True):
        placed.append(Placed(block, top, block.height + share * give))
        top += placed[-1].height
    return placed
