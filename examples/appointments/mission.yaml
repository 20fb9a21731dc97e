# A technician's day of appointments. The customers and their hours are made up.
instance:
  file: places.csv
  start: Workshop
  speed: 15 km/h  # by cargo bike, as the crow flies
depart: 2027-03-02 08:30
timezone: Europe/Amsterdam
budget: 8.5 h
deviation: 0.3
breaks:
  - {length: 30 min, between: ["12:00", "14:00"]}
