"""The empirical side of the resimulation audit, and the words and plots of its runs."""
