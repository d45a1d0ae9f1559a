"""A child process that splits one number, and prints each factor as soon as it has it.

FLINT holds the GIL and cannot be interrupted, so only another process can be held to a time
limit. Standard input holds the number and the limit in seconds.
"""

import math
import signal
import sys

# Elliptic curves find factors of these sizes in any number; the sieve then finishes the rest.
CURVE_BITS = (32, 48, 64, 80, 96)


def split(number: int) -> None:
    """Print divisors of `number`, the last of which are its primes."""
    from flint import fmpz

    composites = [fmpz(number)]
    for bits in (*CURVE_BITS, None):
        pieces, composites = composites, []
        for piece in pieces:
            sieve = bits is None or piece.bit_length() < 3 * bits
            for factor, _ in piece.factor() if sieve else piece.factor_smooth(bits, proved=0):
                print(factor, flush=True)
                if not factor.is_probable_prime():
                    composites.append(factor)


if __name__ == "__main__":
    digits, seconds = sys.stdin.read().split()
    if hasattr(signal, "alarm"):
        # Ends this process even if its parent was killed first.
        signal.alarm(math.ceil(float(seconds)) + 1)
    split(int(digits))
