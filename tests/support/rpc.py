"""A writer of RPC III files."""

import numpy as np


def rpc(values, kind="<i2", scales=(0.5, 2.0), frame=4, group=8, **changes):
    """Written from the format's description: 128-byte records, then groups that hold each channel in turn."""
    keys = {"FORMAT": "BINARY_IEEE_BIG_END" if kind[0] == ">" else "BINARY", "NUM_HEADER_BLOCKS": 5, "NUM_PARAMS": 16}
    keys |= {"FILE_TYPE": "TIME_HISTORY", "DATA_TYPE": "SHORT_INTEGER" if kind[1] == "i" else "FLOATING_POINT"}
    keys |= {"DELTA_T": 0.25, "CHANNELS": 2, "PTS_PER_FRAME": frame, "PTS_PER_GROUP": group}
    keys |= {"FRAMES": len(values) // frame, "DESC.CHAN_1": "axial", "DESC.CHAN_2": "torque"}
    keys |= {"SCALE.CHAN_1": scales[0], "SCALE.CHAN_2": scales[1], **changes}
    header = b"".join(key.encode().ljust(32, b"\0") + str(v).encode().ljust(96, b"\0") for key, v in keys.items())
    stored = np.pad(values / scales if kind[1] == "i" else values, [(0, -len(values) % group), (0, 0)])
    groups = (stored[at : at + group, k].astype(kind) for at in range(0, len(stored), group) for k in (0, 1))
    return header.ljust(5 * 512, b"\0") + b"".join(part.tobytes() for part in groups)
