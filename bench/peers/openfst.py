"""Finds the best `TTGACA.{15,19}TATAAT` in rows of probabilities with OpenFst, and prints its score and the time."""

import json
import math
import sys
import time

import pynini

BASES = "ACGT"
# A row outside the match is read as this, at no cost.
OUTSIDE = "_"


def lattice(path: str) -> pynini.Fst:
    """A state between any two rows, and an arc for each base whose weight is minus its score."""
    fst = pynini.Fst()
    state = fst.add_state()
    fst.set_start(state)
    with open(path, encoding="utf-8") as rows:
        for row in rows:
            after = fst.add_state()
            for base, probability in zip(BASES, row.split(","), strict=True):
                weight = -math.log2(len(BASES) * float(probability))
                fst.add_arc(state, pynini.Arc(ord(base), ord(base), weight, after))
            fst.add_arc(state, pynini.Arc(ord(OUTSIDE), ord(OUTSIDE), 0, after))
            state = after
    fst.set_final(state)
    return fst


def main() -> None:
    started = time.perf_counter()
    outside = pynini.closure(OUTSIDE)
    spacer = pynini.closure(pynini.union(*BASES), 15, 19)
    pattern = (outside + "TTGACA" + spacer + "TATAAT" + outside).optimize().arcsort("ilabel")
    best = pynini.shortestpath(pynini.compose(lattice(sys.argv[1]), pattern))
    score = -float(best.paths().weight())
    print(json.dumps({"score": score, "seconds": time.perf_counter() - started}))


if __name__ == "__main__":
    main()
