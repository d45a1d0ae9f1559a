"""A generator as a program, in any language: it writes raw words to standard output.

python generators/to_stdout.py | genval test - --format u64
"""

import os
import sys

import numpy as np

if __name__ == "__main__":
    generator = np.random.SFC64(1)
    try:
        while True:
            sys.stdout.buffer.write(generator.random_raw(2**14).astype("<u8").tobytes())
    except BrokenPipeError:
        os._exit(0)  # The reader has had enough; a normal exit would flush and complain.
