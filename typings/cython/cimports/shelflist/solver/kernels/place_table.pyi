from shelflist.solver.kernels.place_table import PlaceTable as PlaceTable
