# A van's round in a town with one road bridge. The town is made up.
instance:
  file: places.csv
  roads: town.osm
  profile: car
budget: 12 min
deviation: 0.2
