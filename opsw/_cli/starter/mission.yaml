# A mission for opsw. Plan it with:  opsw solve mission.yaml --out plan
# Paths are relative to this file. The places are made up: put your own in their stead.

instance:
  file: places.csv        # id, score, and lat, lon or x, y; service is the time spent there
  start: Depot
  speed: 15 km/h          # turns straight-line distances into minutes
  # roads: town.osm.pbf   # real streets from an OpenStreetMap extract; remove `speed` then
  # end: Harbour          # default: back to the start; `anywhere` ends at the last stop
  # required: [Old Mill]  # places that the plan must guarantee
  # exclude: [Heath]      # places to leave out
  # columns: {id: Customer, score: Value, service: Time on site}  # if your headers differ

budget: 90 min            # for travel and service together

deviation: 0.25           # each leg may take 25% more or less than expected

# How much of that the guarantee covers: 1 is every leg at its worst at once, 0 is no delay.
uncertainty: {name: box, theta: 1.0}

# With `expected`, a slow way home can run over the budget, and the plan says what to keep in
# reserve. Choose `worst-case` if the budget is a hard limit, such as a battery.
return_leg: expected

solver:
  time_limit: 60          # seconds; then the best plan so far is returned

# If you know the travel times, give one of these under `instance`, with `unit: min`
# in place of `speed`:
#   weights: minutes.csv  a matrix with ids in its first row and column; rows are "from"
#   history: trips.csv    observed trips as from,to,weight; leave `deviation` out then
