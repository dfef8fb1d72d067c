# Which terminal would be missed most? Each is closed in turn, in 2007 and in 2040.
# The demand is synthetic; docs/us-network.md lists what the network assumes.
network: builtin:us

model:
  road_capacity_share: 0.3  # an assumption: cars take the rest

growth:
  base_year: 2007
  rate: {truck: 0.0117, rail: 0.0115, intermodal: 0.0285}

solver:
  gap: 1e-9  # a benefit or harm is a small difference of large totals

grid:
  year: [2007, 2040]
  outage:
    each: {close: {mode: terminal}}
