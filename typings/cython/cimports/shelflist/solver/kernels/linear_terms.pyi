from shelflist.solver.kernels.linear_terms import LinearTerms as LinearTerms
