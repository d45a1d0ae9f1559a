"""The release number, read by the build and stamped on every run."""

__version__ = "0.1.0"
