# A week of service calls with two vans. The customers and their hours are made up.
instance:
  file: places.csv
  start: Depot
  speed: 40 km/h  # as the crow flies
timezone: Europe/Amsterdam
budget: 7 h
deviation: 0.25
breaks:
  - {length: 30 min, between: ["12:00", "14:00"]}
vehicles:
  - {name: Van A Monday, depart: 2027-03-01 08:00}
  - {name: Van A Tuesday, depart: 2027-03-02 08:00}
  - {name: Van A Wednesday, depart: 2027-03-03 08:00}
  - {name: Van A Thursday, depart: 2027-03-04 08:00}
  - {name: Van A Friday, depart: 2027-03-05 08:00}
  # Van B works mornings from the harbour, and has no lift.
  - &van-b
    name: Van B Monday
    depart: 2027-03-01 07:30
    start: Harbour
    end: Harbour
    budget: 4 h
    breaks: []
    constraints: [{name: limit, where: {lift: yes}, max: 0}]
  - {<<: *van-b, name: Van B Tuesday, depart: 2027-03-02 07:30}
  - {<<: *van-b, name: Van B Wednesday, depart: 2027-03-03 07:30}
  - {<<: *van-b, name: Van B Thursday, depart: 2027-03-04 07:30}
  - {<<: *van-b, name: Van B Friday, depart: 2027-03-05 07:30}
solver:
  time_limit: 20
