"""The kernels count in 64 bits. Around that size, each must be exact or decline."""

from shelflist.model.reduced import FirstOf, Reduced
from shelflist.solver.methods import enumeration, subsets
from shelflist.solver.methods.branching import Tree
from small_shelves import Checked, effort, least


def test_a_method_is_exact_whether_or_not_the_loss_fits_in_64_bits():
    plain = effort(rounds_orders=False)
    for bits in range(44, 66):
        sets = (True, (0, 1, 2)), (False, (0, 3)), (False, (1, 2, 3)), (True, (1, 3))
        reduced = Reduced((3, 2, 1, 0), tuple(FirstOf(*each, 2**bits + extra) for extra, each in enumerate(sets)))
        methods = [method.steps for method in (subsets, enumeration) if method.supports(reduced, plain.tuning)]
        for steps in [*methods, lambda component: Tree(component, plain).grow()]:
            component = Checked(reduced)
            for _ in steps(component):
                if component.is_solved:
                    break
            assert component.bound == component.loss == least(reduced)
