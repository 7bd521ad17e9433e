"""The library's logger. It is silent unless the user turns on its INFO level."""

import logging

log = logging.getLogger("nx_contentmap")
