from shelflist.solver.kernels.inequalities import Inequalities as Inequalities
