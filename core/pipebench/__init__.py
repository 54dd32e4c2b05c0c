"""Compare search algorithms for scheduling a multi-product oil pipeline network.

These names, with `pipebench.rules` and `pipebench.kernels`, are the public API. Each is imported
when it is first used, so that the command line starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
