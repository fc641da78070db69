"""The experiments of Tomková et al. (2015). They are long, so they keep their runs in folders."""
