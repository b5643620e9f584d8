from shelflist.solver.kernels.prices import PricedShelf as PricedShelf
