"""Work on thousands of places in pieces, so that its time stays in proportion to their number."""

# Temporaries of this many numbers stay in the cache, and the allocator reuses their memory.
CELLS_IN_BLOCK = 2**18
EVERYWHERE = slice(None)


def blocks(count: int, cells_each: int) -> list[slice]:
    """Slices that cover `count` items, each of which takes `cells_each` numbers to work on."""
    size = max(CELLS_IN_BLOCK // max(cells_each, 1), 1)
    return [slice(start, start + size) for start in range(0, count, size)]
