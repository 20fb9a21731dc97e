# A drone inspects a valley on one battery. The places are made up.
instance:
  file: places.csv
  start: Base
  speed: 45 km/h
  roads: none           # it flies in straight lines
budget: 35 min          # the battery
deviation: 0.25         # wind makes a leg up to 25% longer or shorter
return_leg: worst-case  # the way home must fit the battery too, even against the wind
