from shelflist.solver.kernels.pairs import Pairs as Pairs
from shelflist.solver.kernels.pairs import Part as Part
