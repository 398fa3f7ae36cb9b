"""A binary min-heap of nodes by distance, in an array that the caller owns. The least is `heap[0]`."""

from fave_core.runtime.arrays import Records
from fave_core.runtime.compilation import inlined


@inlined
def push(heap: Records, size: int, distance: float, node: int) -> int:
    hole = size
    while hole > 0 and heap[(hole - 1) >> 1].distance > distance:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole].distance, heap[hole].node = distance, node
    return size + 1


@inlined
def drop_first(heap: Records, size: int) -> int:
    size -= 1
    hole = 0
    child = 1
    while child < size:
        child += heap[child + 1].distance < heap[child].distance
        if heap[child].distance >= heap[size].distance:
            break
        heap[hole] = heap[child]
        hole = child
        child = 2 * child + 1
    heap[hole] = heap[size]
    return size
