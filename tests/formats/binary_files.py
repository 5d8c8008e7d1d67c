"""GADGET's and tipsy's binary files, laid out as their manuals say.

Particle k is at (k, 2k, 3k) with velocity -position, and has the id 100 + k and the mass 1.
"""
import itertools
import struct


def save(name, data):
    with open(name, "wb") as file:
        file.write(data)


def gadget(order="<", real="f", labels=False, newer=False, ids="I", rows=range(8),
           counts=(0, 4, 4, 0, 0, 0), totals=None, files=1, universe=(0, 0, 0, 0, 1)):
    def record(label, code, values):
        data = struct.pack(order + code, *values)
        marker = struct.pack(order + "I", len(data))
        before = struct.pack(order + "I4sII", 8, label, len(data) + 8, 8) if labels else b""
        return before + marker + data + marker

    n, totals, masses = len(rows), totals or counts, (0, 1, 0, 0, 0, 0)
    redshift, *box_and_more = universe
    if newer:
        head = record(b"HEAD", "6q6q6d3di20x", [*counts, *totals, *masses, 0.5, 0, 0, files])
    else:
        head = record(b"HEAD", "6I6d2d8x6I4xi4d96x",
                      [*counts, *masses, 0.5, redshift, *totals, files, *box_and_more])
    position = [k * axis for k in rows for axis in (1, 2, 3)]
    listed = n - counts[1]
    return (head + record(b"POS ", f"{3 * n}{real}", position)
            + record(b"VEL ", f"{3 * n}{real}", [-x for x in position])
            + (record(b"POT ", f"{n}{real}", rows) if labels else b"")
            + record(b"ID  ", f"{n}{ids}", [100 + k for k in rows])
            + (record(b"MASS", f"{listed}{real}", [1] * listed) if listed else b""))


def tipsy(order=">", position="f", velocity="f", other="f", pad="4x", eps=lambda k: 0.25):
    data = struct.pack(order + "d5i" + pad, 0.5, 8, 3, 1, 4, 3)
    for k in range(8):
        more = [7, 7, eps(k), 7, 7] if k < 1 else [eps(k), 7] if k < 5 else [7, 7, eps(k), 7]
        data += struct.pack(f"{order}{other}3{position}3{velocity}{len(more)}{other}",
                            1, k, 2 * k, 3 * k, -k, -2 * k, -3 * k, *more)
    return data


for order in "<>":
    for real in "fd":
        name = f"good_{'little' if order == '<' else 'big'}_{real}"
        save(f"{name}_1", gadget(order, real))
        save(f"{name}_2", gadget(order, real, labels=True, ids="Q"))
        save(f"{name}_4", gadget(order, real, newer=True))
        save(f"{name}_tipsy", tipsy(order, real, real))
        save(f"{name}_bare_tipsy", tipsy(order, "d", real, real, pad=""))
for k, (rows, counts) in enumerate([([0, 4, 5, 6], (0, 1, 3)), ([1, 2, 3, 7], (0, 3, 1))]):
    save(f"good_piece.{k}", gadget(rows=rows, counts=counts + (0, 0, 0), files=2,
                                   totals=(0, 4, 4, 0, 0, 0)))
save("universe", gadget(universe=(1, 100, 0.3, 0.7, 0.7)))
save("boastful", gadget()[:8] + struct.pack("<I", 2 * 10**9) + gadget()[12:])
save("miscounted", gadget()[:8] + struct.pack("<I", 5) + gadget()[12:])
save("boastful_tipsy", struct.pack(">d6i", 0, 2 * 10**9, 3, 0, 2 * 10**9, 0, 0) + tipsy()[32:])
for name, side in ("cube", 1), ("wider_cube", 1.2), ("narrower_cube", 0.7):
    grid = itertools.product([side * (k - 3.5) / 8 for k in range(8)], repeat=3)
    save(name, struct.pack(">d6i", 0.02, 512, 3, 0, 512, 0, 0)
         + b"".join(struct.pack(">9f", 0.3 / 512, *place, 0, 0, 0, 0.01, 0) for place in grid))
save("soft", tipsy(eps=lambda k: k / 8))
save("junk", tipsy(eps=lambda k: k * 1e-42))
