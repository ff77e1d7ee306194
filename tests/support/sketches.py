"""Sketches as docs/streams.md specifies them, by trying one point after another. Stored sketches depend on all this."""
import itertools
import math

GAMMA = 0x9E3779B97F4A7C15


def mix(z):
    z %= 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def name_of(event):
    """Of a tuple's event."""
    fields = event[12:]
    name = len(fields)
    for at in range(0, len(fields), 8):
        name = mix(name + GAMMA) ^ int.from_bytes(fields[at : at + 8].ljust(8, b"\0"), "big")
    return name


class Coin:
    def __init__(self, name, p):
        self.name, self.fair, self.negative = name, p == 0.5, p > 0.5
        rare = 1 - p if self.negative else p
        self.zeros = math.floor(-math.log2(rare))
        self.last = int(math.ldexp(rare, self.zeros + 64)) - 1

    def digest(self):
        return mix(mix(mix(self.name) ^ self.last) + 2 * self.zeros + self.negative)

    def at(self, salt, point):
        state, number = mix(self.name ^ salt), 0
        for bit in range(self.zeros + 64):
            row = sum(mix(state + (256 * bit + i + 1) * GAMMA) << 64 * i for i in range(2))
            number = 2 * number + bin(row & (2 * point + 1)).count("1") % 2
        return (number <= self.last) != self.negative


def least_models(cubes, seed, chain, wanted):
    """A cube is a list of (coin, value)."""
    salt = mix(mix(seed + GAMMA) + (chain + 1) * GAMMA)
    models = (x for x in itertools.count() if any(all(c.at(salt, x) == value for c, value in cube) for cube in cubes))
    return list(itertools.islice(models, wanted))


def chain_bytes(points):
    width = (points[-1].bit_length() + 7) // 8
    return b"".join(
        [len(points).to_bytes(4, "big"), width.to_bytes(4, "big"), *(x.to_bytes(width, "big") for x in points)]
    )
