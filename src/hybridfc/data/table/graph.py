"""A user's graph: a list of edges, or a matrix whose rows are the sources."""

import numpy as np

from hybridfc.core.arrays import Floats, Ints
from hybridfc.core.errors import InputError, require
from hybridfc.core.places import Graph, Places
from hybridfc.data.table.columns import spare_columns
from hybridfc.data.table.geography import locate
from hybridfc.formats.tables import names
from hybridfc.formats.tables.layout import is_unnamed
from hybridfc.formats.tables.numbers import is_number, parse_number_columns, parse_numbers
from hybridfc.formats.tables.places import header_places, parse_places, place_codes, positions
from hybridfc.formats.tables.table import Cells, Table, listed, quoted


def read_graph(table: Table, places: Places) -> Graph:
    """Directed edges. One without a weight has the weight 1; an empty matrix cell is no edge."""
    header = place_codes(table.header, table.options.country)
    named = positions(header, places.codes) >= 0
    if not named.any():
        return _read_edges(table, places)
    corner, square = table.header[0], len(table) == len(header)
    labelled = not (named[0] or is_number(corner))
    labelled &= not square or is_unnamed(corner) or corner == table.find(*names.LOCATION)
    # A short list of edges without a header looks much like a matrix without row labels.
    bare = square and (named.all() or len(named) > 3)
    require(
        len(set(header)) == len(header) and (labelled or bare),
        f"{table.name} is not a matrix with each place once in its header; "
        "a list of edges needs the header source,target,weight",
    )
    return _read_matrix(table, places, labelled=labelled)


def _read_edges(table: Table, places: Places) -> Graph:
    source, target = table.find(*names.SOURCE), table.find(*names.DESTINATION)
    spare = spare_columns(table, {source, target})
    if source is None or target is None:
        require(
            source is target and len(spare) in (2, 3),
            f"{table.name} needs the columns source, target and weight, or the data's places as "
            f"its header; it has {listed(table.header)}",
        )
        source, target, *spare = spare
    weight = table.find(*names.WEIGHT) or (spare[0] if len(spare) == 1 else None)
    if weight is None and spare:
        weight = table.require(*names.WEIGHT)
    weights = np.ones(len(table))
    if weight is not None:
        weights = parse_numbers(table, weight)
        for row in np.flatnonzero(~(weights >= 0))[:1]:
            raise table.error(int(row), weight, "is not a weight of zero or more")
    ends = [_positions(table, parse_places(table, end), places) for end in (source, target)]
    return _graph(table, places, ends[0], ends[1], weights)


def _read_matrix(table: Table, places: Places, *, labelled: bool) -> Graph:
    columns = table.header[labelled:]
    targets = _positions(table, header_places(table, columns), places)
    sources = targets
    if labelled:
        sources = _positions(table, parse_places(table, table.header[0]), places)
    weights = parse_number_columns(table, columns)
    for row, column in np.argwhere(weights < 0)[:1]:
        raise table.error(int(row), columns[column], "is not a weight of zero or more")
    row, column = np.nonzero(weights > 0)
    return _graph(table, places, sources[row], targets[column], weights[row, column])


def _positions(table: Table, cells: Cells, places: Places) -> Ints:
    return locate(table, cells, places)[cells.codes]


def _graph(table: Table, places: Places, source: Ints, target: Ints, weight: Floats) -> Graph:
    keep = (source >= 0) & (target >= 0) & (weight > 0)
    require(keep.any(), f"{table.name} has no edge between the data's places")
    weight = weight[keep]
    edges, first, edge = np.unique(
        source[keep] * len(places) + target[keep], return_index=True, return_inverse=True
    )
    source, target = np.divmod(edges, len(places))
    for at in edge[weight != weight[first][edge]][:1]:
        raise InputError(
            f"{table.name} gives the edge from {quoted(places.codes[source[at]])} to "
            f"{quoted(places.codes[target[at]])} two different weights"
        )
    return Graph(source, target, weight[first])
