from shelflist.solver.kernels.rules import Rules as Rules
