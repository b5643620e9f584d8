from shelflist.solver.kernels.part import Part as Part
