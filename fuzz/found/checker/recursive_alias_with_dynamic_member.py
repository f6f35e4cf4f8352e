from typing import Any, Sequence

type Terms = Sequence[Terms | Any | str]
a: Terms = [1]

type Names = Sequence[Names | str]
b: Names = [undefined]
