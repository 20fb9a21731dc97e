# The same made-up round, planned for profit, with one permit for the hills.
instance:
  file: places.csv
budget: 90
deviation: 0.2
model: {name: profit, rate: 2}
constraints:
  - {name: enter-once, zone: hills}
