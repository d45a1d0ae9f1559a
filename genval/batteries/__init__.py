"""The statistical tests, the batteries that list them, the runner and the verdict."""
