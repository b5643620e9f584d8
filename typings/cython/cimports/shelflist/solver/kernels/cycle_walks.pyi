from shelflist.solver.kernels.cycle_walks import CycleWalks as CycleWalks
