"""Search for the models that explain an event log best at each size."""

import lazy_loader

# The public names are in __init__.pyi. Each loads when first used, which keeps `--help` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
