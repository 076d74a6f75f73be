"""A risk matrix that several tests share."""

MATRIX = """
                     ¦ 3: < 1e-4 ¦ 2: 1e-4 to 1e-2 ¦ 1: > 1e-2
    G3: catastrophic ¦ M         ¦ H               ¦ H
    G2: serious      ¦ L         ¦ L               ¦ H
    G1: minor        ¦ L         ¦ L               ¦ M
""".replace("   ¦ 3:", "x  ¦ 3:")
