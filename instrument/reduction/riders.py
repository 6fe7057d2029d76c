"""Which peaks of a fused group reach down to its baseline, and which only ride on another."""

from bisect import bisect_left, insort
from itertools import pairwise

from instrument.reduction.detection import Apex
from instrument.reduction.limits import DWARFED, Group, Outline


def sort_out(outline: Outline, group: Group) -> tuple[list[Apex], list[tuple[Apex, int, int]]]:
    """The main peaks of a group, and its riders, each with the valleys around it. Mere ripples are in neither."""
    apexes, first, last = group.apexes, group.first, group.last
    cuts = [first, *(outline.valley(a, b, first, last) for a, b in pairwise(apexes)), last]
    floors = [float(outline.above(first, last, cut)) for cut in cuts]
    tops = [float(outline.above(first, last, apex.index)) for apex in apexes]
    mains: list[int] = []
    riders = []
    for i in sorted(range(len(apexes)), key=lambda i: -tops[i]):
        place = bisect_left(mains, i)
        # For the taller neighbour on each side, the lowest point on the way to it.
        passes = [(min(floors[min(i, m) + 1 : max(i, m) + 1]), m) for m in mains[max(place - 1, 0) : place + 1]]
        floor, parent = max(passes, default=(0.0, i))
        narrowness = apexes[parent].width / apexes[i].width
        # A skim is right only if the parent's tail comes out again on the far side.
        away = 1 if i > parent else -1
        beyond = min(max(apexes[i].index + away * round(2 * apexes[i].width), first), last)
        on_a_tail = outline.above(first, last, beyond) > 0.4 * floor
        small = tops[parent] > max(DWARFED * apexes[i].height, 4 * tops[i])
        if parent == i or floor < tops[i] / (5 if small and on_a_tail else 2):
            insort(mains, i)
        elif narrowness > 6 or (small and on_a_tail and narrowness > 0.5):
            riders.append((apexes[i], cuts[i], cuts[i + 1]))
        elif floor < 0.98 * tops[i]:
            insort(mains, i)
    return [apexes[i] for i in mains], riders
