"""The thresholds of the analysis, and their reasons.

Distances are in natural logarithms of density, so 0.02 is 2%. Times are in generations, or in
periods of a schedule that repeats. `benchmarks/map_accuracy.py` measures what they come to.
"""

# Watching a run
LONGEST = 262_144  # before a run is called undecided: some milliseconds
FEWEST_PERIODS = 8192  # the same under a long schedule, which would otherwise get too few
SHORTEST_WINDOW, LONGEST_WINDOW = 32, 16_384  # between two looks at a run
MEMORY = 4  # windows. Noise puts that many in order only one time in twelve
TRIALS = (256, 1024, 4096, 16_384, 65_536)  # when runs that still swing get invasion trials

# Equilibria
NUDGE = 1e-5  # of a central difference, where its rounding and its curvature are both 1e-10
UNIT = 1e-8  # an eigenvalue or a growth rate this close to 1 or to 0 is that, a hundred times that error
SAME_ROOT = 1e-5  # roots nearer than this are one; a double root is found to only half the digits
NEWTON_STRIDE = 2.0  # the first step of Newton's method at most, beyond which its line is no guide
STALLED = 0.05  # a reach this short, with the root still far off, means that there is none ahead
BLURRED = -1e4  # a root's largest density under this has its residual hidden by rounding

# Coming to rest
NEAR = 0.25  # within this of a root, its linear model describes a run
CALM = 0.5  # a run that swings less than this is worth a search for a root
SLOW = 0.02  # a change each generation, under which one-way motion is creeping
ONE_WAY = 1.15  # mean square change over squared mean change, under which motion is one way
ARRIVED = 0.02  # from a root, times the share of a disturbance that one generation removes
SMOOTH_PATH = 0.05  # the worst residual on Newton's way to a root that a creeping run will follow
FALLEN = 2.0  # below its own peak, a variable that keeps falling is tried as lost
SLOW_SPIRAL_AFTER = 8192  # by when a spiral that nears a cycle has slackened
BALANCED_AFTER = 4096  # still for so long, a run sits exactly on its root, stable or not
STILL = 1e-9  # a change this small is rounding

# Rarity
RARE = -200.0  # a log density that affects nothing, yet stays within plain arithmetic
RAREST = -1e7  # where even an interference of 0.0001 shows, while rates keep eight digits
BOTTOM = -1e9  # a window starts no deeper: it is as final as any depth, and a rate still shows
FASTEST = 50.0  # a rare variable that grows faster than this has no finite limit to its rate
NEGLIGIBLE = -14.0  # log influence on any growth rate, under which a variable only rides along
SPARSE = -7.0  # the same, under which it grows as a rare one does
LINEAR = -1.0  # and under which its growth is linear in its density
LOST = 20.0  # below its own peak, a variable has not come back
VANISHING = 1e-9  # of the largest mean: no site holds a whole insect at such a density

# Lasting swings
CYCLES_AFTER, CAREFUL_AFTER = 192, 768  # before a cycle is believed; and before it is measured
REGULAR_AFTER = 1024  # the first of those, where the swings might yet end or grow without limit
ROUGHLY, CLOSELY = 0.2, 1e-3  # what is left of a drift: to name an outcome, and to measure it
MILD = 4.0  # a swing within which no one dip is likely to be a variable's last
IRREGULAR_AFTER = 8192  # before trendless chaos is believed; one that would end later is missed
PRECARIOUS_AFTER = 65_536  # the same for wider swings, or beside a stable equilibrium
GIANT = 30.0  # a swing, or a climb, that counts as a crash or an outbreak
WIDENING_AFTER = 16_384  # before peaks that rise at a steady pace are taken to do so for ever
RECORD = 0.05  # by which a peak must pass all earlier ones
RETURNS = 4  # from troughs, in one round of crashes; two rounds are compared

# Far from equilibrium
HOPELESS = -1e6  # after such a trough, a variable that nothing checks overshoots all bounds
HIGH = 100.0  # a log density at which any check on a variable's growth is in force

# One run in detail
ROUNDING = 1e-9  # starts this far apart are the same to any user, so their fates should be too
SHADOW = 1e-7  # the distance of a second orbit, whose divergence gives the Lyapunov exponent
