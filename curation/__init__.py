"""The site, the HTTP API and the command line."""

import os

# numpy's threads spin while they wait, and so take the cores from other pages and workers.
# Ranking's matrices are too small to gain from them. This must come before numpy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
