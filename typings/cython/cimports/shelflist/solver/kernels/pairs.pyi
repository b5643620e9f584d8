from shelflist.solver.kernels.pairs import Pairs as Pairs
