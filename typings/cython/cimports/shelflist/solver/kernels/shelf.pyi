from shelflist.solver.kernels.shelf import Shelf as Shelf
