"""The hull of a binary in which a phase has internal variables.

Each local minimum of such a phase is a branch. Branches overlap in x, and one may be 1e-20 wide, so they are compared
at equal slope and not at equal x: the stable one is that whose tangent of a given slope lies lowest. The branches are
found (seeds.py), traced (curves.py), cut into convex arcs (cutting.py), and joined where two share a tangent
(crossings.py).
"""
