"""Reading back what W&B's client has logged offline."""

import json
import struct
from collections import defaultdict

import wandb
from wandb.proto.wandb_internal_pb2 import Record

BLOCK, HEADER = 32768, 7
WHOLE, LAST_PIECE = 1, 4


def read_records(path):
    """The records of an offline run by type. Its file is a LevelDB log of protocol buffers."""
    content, position, pieces = path.read_bytes(), HEADER, b""
    records = defaultdict(list)
    while position < len(content):
        if (left := BLOCK - position % BLOCK) < HEADER:
            position += left
            continue
        _, length, kind = struct.unpack_from("<IHB", content, position)
        position += HEADER + length
        pieces += content[position - length : position]
        if kind in (WHOLE, LAST_PIECE):
            record, pieces = Record.FromString(pieces), b""
            name = record.WhichOneof("record_type")
            records[name].append(getattr(record, name))
    return records


def values(items):
    return {item.key or "/".join(item.nested_key): json.loads(item.value_json) for item in items}


def only_run(out):
    """The file of the one run under `out`, once the client has written all of it."""
    wandb.teardown()
    [file] = out.glob("wandb/offline-run-*/*.wandb")
    return file


def logged(file, key):
    """The values that the run's history has for a key."""
    history = (values(row.item) for row in read_records(file)["history"])
    return [row[key] for row in history if key in row]
