"""Reports as evidence: recomputing one from what it carries, signing one, and comparing two."""

import warnings

# Merely importing pyHanko warns of algorithms that cryptography is retiring, which a signer can do nothing about.
warnings.filterwarnings("ignore", message=".* is deprecated", module="pyhanko")
