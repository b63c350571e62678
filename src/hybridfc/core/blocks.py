"""Work on thousands of places in pieces, so that its time stays in proportion to their number."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hybridfc.core.arrays import Floats

# Temporaries of this many numbers stay in the cache, and the allocator reuses their memory.
CELLS_IN_BLOCK = 2**18
EVERYWHERE = slice(None)

Cell = TypeVar("Cell", bound=np.generic)


def blocks(count: int, cells_each: int) -> list[slice]:
    """Slices that cover `count` items, each of which takes `cells_each` numbers to work on."""
    size = max(CELLS_IN_BLOCK // max(cells_each, 1), 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def in_blocks(work: Callable[..., NDArray[Cell]], *arrays: Floats, axis: int = 1) -> NDArray[Cell]:
    """`work(*arrays)`, for work that treats each index of `axis` on its own."""
    count = arrays[0].shape[axis]
    pieces = blocks(count, arrays[0].size // max(count, 1))
    if len(pieces) <= 1:
        return work(*arrays)
    indices = ((*[EVERYWHERE] * axis, piece) for piece in pieces)
    return np.concatenate([work(*(array[at] for array in arrays)) for at in indices], axis)
