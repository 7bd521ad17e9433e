class Hierarchy:
    def __init__(self, problem, levels, w):
        from .._model.multilevel import tree_bits
        self._levels=levels; self.codelength=tree_bits(problem.network,levels)
