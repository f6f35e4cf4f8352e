type G[T] = list[T] | list[G[set[T]]]
G = 1
