"""The estimators on which the retrievals are built, free of any one paper's choices.

The modules, in reading order:

- `viewing`: comparing the observations' incidence and frequencies with a model's or a database's.
- `tb_dataset`: checking a dataset of brightness temperatures, and passing on its metadata.
- `lazy`: running an estimator on measurements that dask holds in chunks.
- `features`: aligning an observed variable with its counterpart in a database or a model.
- `database`: the a priori database of a Bayesian retrieval.
- `bayesian`: the posterior mean over such a database.
- `optimal_estimation`: the maximum a posteriori state under a forward model (Rodgers 2000).
"""

from retrievals.estimators.tb_dataset import as_tb_dataset

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["as_tb_dataset"]
