from shelflist.solver.kernels.certificate_cases import Cases as Cases
