from shelflist.solver.kernels.exact_bound import ExactBound as ExactBound
