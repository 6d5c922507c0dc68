"""The thresholds that several parts of the analysis share. The others stand beside their rules.

Distances are in natural logarithms of density, so 0.02 is 2%.
"""

UNIT = 1e-8  # an eigenvalue or growth factor this close to 1 is 1: a hundred times its error
SAME_ROOT = 1e-5  # equilibria nearer than this are one; a double one has only half its digits
NEAR = 0.25  # within this of an equilibrium, its leading terms describe a run
STILL = 1e-9  # a change this small may be rounding
RARE = -200.0  # a log density that affects nothing, yet stays within plain arithmetic
UNWRITABLE = -1000.0  # under any density that can be typed, and so rare in any unit
RAREST = -1e7  # where even an interference of 0.0001 shows, while rates keep eight digits
FASTEST = 50.0  # a rare species whose log growth is beyond ± this has no finite limit to it
FAR_BELOW = 20.0  # under its own peak: a billionth, where a species affects no other
CRASH = 30.0  # a fall from which a run takes too long to return for it to be worth following
