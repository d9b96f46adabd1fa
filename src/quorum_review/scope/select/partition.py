"""Dividing items among few bins of one size, so that linked items share a bin. Items are known by their index."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

Links = dict[tuple[int, int], float]  # how strongly two items belong together


class _Cluster(NamedTuple):
    """Items that were joined, and the two clusters that they came from. The largest sorts first."""

    negative_size: int
    items: tuple[int, ...]
    parts: tuple["_Cluster", ...] = ()


def partition(sizes: Sequence[int], links: Sequence[Links], limit: int) -> list[list[int]]:
    """The bins, in the order of their items. Each kind of link in `links` comes before those after it.

    Links never cost a bin: there are no more than when the items go in alone, largest first. An item over the limit
    has a bin to itself.
    """
    singles = [_Cluster(-size, (index,)) for index, size in enumerate(sizes)]
    bins = _fill(singles, limit, 0, {})
    pairs = [pair for kind in links for pair in _strongest_first(kind, sizes)]
    neighbours = defaultdict(list)
    for first, second in pairs:
        neighbours[first].append(second)
        neighbours[second].append(first)
    for largest in (limit, limit // 2, limit // 4):  # smaller clusters leave smaller gaps
        linked = _fill(_join(singles, pairs, largest), limit, len(bins), neighbours)
        if len(linked) <= len(bins):
            return linked
    return bins


def _strongest_first(links: Links, sizes: Sequence[int]) -> list[tuple[int, int]]:
    """By strength for the room that the pair takes."""
    return sorted(links, key=lambda pair: (-links[pair] / (sizes[pair[0]] + sizes[pair[1]]), pair))


def _join(singles: Sequence[_Cluster], pairs: Sequence[tuple[int, int]], largest: int) -> list[_Cluster]:
    cluster_of = list(singles)
    for first, second in pairs:
        a, b = cluster_of[first], cluster_of[second]
        if a is not b and -(a.negative_size + b.negative_size) <= largest:
            joined = _Cluster(a.negative_size + b.negative_size, a.items + b.items, (a, b))
            for item in joined.items:
                cluster_of[item] = joined
    return [cluster for item, cluster in enumerate(cluster_of) if cluster.items[0] == item]


def _fill(clusters: Sequence[_Cluster], limit: int, count: int, neighbours: dict[int, list[int]]) -> list[list[int]]:
    """Each cluster goes to the bin with room that has most links to it.

    One that fits none of `count` bins is parted at the link that joined it last. Only a single item adds a bin.
    """
    waiting, rooms = list(clusters), [limit] * count
    bin_of: dict[int, int] = {}
    heapify(waiting)
    while waiting:
        cluster = heappop(waiting)
        size = min(-cluster.negative_size, limit)
        fitting = [number for number, room in enumerate(rooms) if size <= room]
        if not fitting and cluster.parts:
            for part in cluster.parts:
                heappush(waiting, part)
            continue
        if not fitting:
            fitting, rooms = [len(rooms)], [*rooms, limit]
        linked = Counter(bin_of.get(other) for item in cluster.items for other in neighbours.get(item, ()))
        chosen = max(fitting, key=linked.__getitem__) if linked else fitting[0]
        rooms[chosen] -= size
        bin_of |= dict.fromkeys(cluster.items, chosen)
    bins = defaultdict(list)
    for item in sorted(bin_of):
        bins[bin_of[item]].append(item)
    return list(bins.values())
