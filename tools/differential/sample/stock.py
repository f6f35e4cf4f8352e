"""A small, correct module, for CI to plant mistakes in."""


class Stock:
    """Counts of things, by name.

    >>> names = sorted({"nail": 2, "screw": 3})
    >>> ", ".join(names)
    'nail, screw'
    """

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}

    def add(self, name: str, count: int) -> int:
        key = name.strip()
        self.counts[key] = self.counts.get(key, 0) + count
        return self.counts[key]

    def summary(self) -> str:
        names = sorted(self.counts)
        width = len(names)
        total = sum(self.counts.values())
        return f"{total} of {width} kinds: " + ", ".join(names)
