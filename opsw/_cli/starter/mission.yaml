# A mission for opsw. Plan it with:  opsw solve mission.yaml --out plan
# Paths are relative to this file. The places are made up: put your own in their stead.
# To use a key that is commented out, remove its `# `.

instance:
  file: places.csv        # id, score, and lat, lon or x, y; service is the time spent there
                          # add the columns open and close, or hours, for places that close
  start: Depot
  speed: 15 km/h          # turns straight-line distances into minutes
  # end: Harbour          # default: back to the start; `anywhere` ends at the last stop
  # required: [Old Mill]  # places that the plan must guarantee
  # exclude: [Heath]      # places to leave out
  # columns: {id: id, score: score}  # on the right, your own headers
  # These need a file of your own:
  # closing: start        # a visit must only begin by the closing time; default: finish
  # roads: town.osm.pbf   # an OpenStreetMap extract; remove `speed` then
  # weights: minutes.csv  # a matrix with ids in its first row and column; `unit: min` for `speed`
  # history: trips.csv    # logged trips as date,from,to,minutes; remove `deviation` then
  # outliers: keep        # plan for the log's freak trips too; default: set-aside

budget: 90 min            # for travel and service together

# depart: 2027-03-02 11:30  # or only 11:30; default with hours: when the start opens
# timezone: Europe/Amsterdam  # with a date, for a night in which the clocks change
# breaks: [{length: 10 min, between: ["12:00", "12:45"]}]

# vehicles: 2             # or a list, such as [{name: Van A}, {name: Van B, budget: 45 min}]

deviation: 0.25           # each leg may take 25% more or less than expected

# How much of that the guarantee covers: 1 is every leg at its worst at once, 0 is no delay.
uncertainty: {name: box, theta: 1.0}

# With `expected`, a slow way home can run over the budget, and the plan says what to keep in
# reserve. Choose `worst-case` if the budget is a hard limit, such as a battery.
return_leg: expected

# recourse: blind         # if you learn how long a leg takes only by travelling it

# constraints:
#   - {name: before, first: Market, then: Lock}
#   - {name: limit, column: service, max: 20}

# model: reliable         # promise stops on a share of days, and not on all days of a set
# confidence: 0.95        # that share; it needs the line above
# distribution: lognormal # days with a long tail; default: the log, or else within `deviation`

# evaluate: [monte-carlo, {name: backtest, since: 2025-06}]  # with `history`: replay these days

solver:
  time_limit: 60          # seconds; then the best plan so far is returned
