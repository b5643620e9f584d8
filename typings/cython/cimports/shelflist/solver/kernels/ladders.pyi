from shelflist.solver.kernels.ladders import Ladders as Ladders
