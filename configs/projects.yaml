# Which expansion saves most for its cost? 2 x 3 x 10 scenarios.
# The costs, in dollars, are illustrative: none is an engineering estimate.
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
  beta: [4, 7]
  year: [2020, 2030, 2040]
  projects:  # a second track carries 75 trains a day and a third 133
    none: []
    sunset_second_track:  # San Bernardino to Tucson, all that is single track
      - set: {line: UP Sunset Route}
        capacity: 75
        cost: 1800e6
    tehachapi_second_track:
      - set: {line: Tehachapi Pass}
        capacity: 75
        cost: 500e6
    cheyenne_second_track:
      - set: {link_id: rail_cheyenne-guernsey}
        capacity: 75
        cost: 500e6
    knoxville_second_track:
      - set: {link_id: rail_knoxville-morristown}
        capacity: 75
        cost: 160e6
    elkhart_third_track:  # Elkhart lies between Goshen and South Bend
      - set: {link_id: rail_goshen-south_bend}
        capacity: 133
        cost: 120e6
    transcon_third_track:  # from Barstow to Williams only
      - set: {link_id: rail_barstow-williams}
        capacity: 133
        cost: 1500e6
    new_powder_river_line:
      - add: {link_id: rail_gillette-huron, from_node: rail_gillette, to_node: rail_huron,
              mode: rail, two_way: true, length: 420, free_flow_time: 7, capacity: 30}
        cost: 3000e6
    grapevine_fourth_lane:
      - scale: {link_id: road_arvin-sylmar}
        capacity: 1.33
        cost: 1200e6
    newark_terminal_doubled:
      - scale: {link_id: t_newark}
        capacity: 2
        cost: 200e6
