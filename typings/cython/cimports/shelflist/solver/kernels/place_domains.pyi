from shelflist.solver.kernels.place_domains import PlaceDomains as PlaceDomains
