"""Parquet files."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from hybridfc.core.errors import InputError
from hybridfc.formats.tables import limits
from hybridfc.formats.tables.layout import require_shape
from hybridfc.formats.tables.unzip import require_size

PARQUET = b"PAR1"
_MOST_TEXT = 4 * limits.MAX_BYTES


def read_parquet(name: str, content: bytes) -> pa.Table:
    """A file's columns, refused before they are unpacked if they are past the limits."""
    try:
        layout = pq.read_metadata(pa.BufferReader(content))
        require_shape(name, layout.num_rows, layout.num_columns)
        groups = map(layout.row_group, range(layout.num_row_groups))
        packed = sum(group.total_byte_size for group in groups)
        require_size(name, packed, limits.MAX_BYTES)
        file = pq.ParquetFile(pa.BufferReader(content), metadata=layout)
        if packed * layout.num_rows > _MOST_TEXT:
            _check_text_size(name, content, file.schema_arrow)
        table = file.read(use_threads=False)
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"cannot read the parquet file {name}: it is damaged") from error
    return table


def _check_text_size(name: str, content: bytes, schema: pa.Schema) -> None:
    """A text that is repeated in every row is stored once, and may unpack to any size."""
    texts = [field.name for field in schema if not pa.types.is_primitive(field.type)]
    file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=texts)
    size = 0
    for batch in file.iter_batches(2**20, columns=texts, use_threads=False):
        for array in batch.columns:
            if pa.types.is_dictionary(array.type):
                size += pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0
        require_size(f"the text of {name}", size, _MOST_TEXT)
