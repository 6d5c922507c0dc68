"""Every threshold of the analysis, and its reason. Distances are in natural logarithms of density."""

LONGEST = 262_144  # generations watched before a run is called undecided: some milliseconds
WINDOWS = (32, 16_384)  # the shortest and the longest stretch between two looks at a run

# Equilibria
RESIDUAL = 1e-11  # what a generation may still change a root by: a hundred times the rounding
UNIT = 1e-8  # an eigenvalue this close to 1 counts as 1, since roots are no more exact than that
SAME_ROOT = 1e-5  # roots nearer than this are one; a double root is found to only half the digits
NEWTON_STRIDE = 2.0  # the longest step of Newton's method, beyond which its line is no guide
NEAR = 0.1  # a run within 10% of a stable equilibrium, and closing in, is taken to reach it
STILL = 1e-9  # a run that moves less than this over a window has stopped
SUPERSTABLE = 1e-10  # a multiplier under this is 0, as far as the root can tell

# Rarity. Depths are measured down from a variable's own start.
RARE = -1e6  # so rare that even an interference of 0.001 shows, while rates keep ten digits
BOTTOM = -1e9  # a window starts no deeper: it is as final as any depth, and a rate still shows
FASTEST = 50.0  # a rare variable that grows faster than this has no finite limit to its rate
FADING = 9.0  # about a ten-thousandth, which one that fades like 1/t still reaches in time
LOST = 20.0  # far enough down that a steady fall is not part of a swing
DEEP = 60.0  # it affects nothing else, so the wait for its return can be skipped…
SURFACING = 40.0  # …up to here, where it still affects nothing
STEADY_RATE = 0.1  # share by which its rate of return may differ between windows, for such a skip
RETURNS = 5  # skips with no new record peak, after which the crashes are taken to go on for ever

# Lasting swings. Changes in a window's extremes are shares of the swing between them.
REPEATED = 1e-3  # about how closely a window samples the top of a smooth cycle
REGULAR_AFTER = 512  # generations, in which a trend of that size would have shown
IRREGULAR = 0.25  # by which chaos varies its peaks from one long window to the next
IRREGULAR_AFTER = 8192  # generations; chaos that would end later than this is missed
PRECARIOUS_AFTER = 65_536  # the same where a variable dips so low that one dip might be its last
SMALLEST_SWING = 1e-6  # under which a run may only be leaving an unstable equilibrium

# One run in detail
NUDGE = 1e-9  # starts this far apart are the same to any user, so their fates should be too
AVERAGED = 8192  # generations behind a mean or an exponent, in each of 16 neighbouring runs

# Along a parameter
SAME_BRANCH = 1.5  # an orbit that is found further than this from its neighbour is another one
HALVINGS = 32  # of the gap between two values, which leaves a place good to its tenth digit
BEYOND = (
    1e-5  # share of that gap past a fold at which Newton no longer mistakes a near miss for a root
)
CRITICAL = 1e-3  # how near to the unit circle an eigenvalue must then be; at a fold it gains only half the digits
LONGEST_CYCLE = 64  # whose doubling is sought
WIDE_WINDOW = 0.01  # share of the range that cycles of one length must hold, so chaos' many windows are passed over
