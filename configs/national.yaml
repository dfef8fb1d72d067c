# Parameters, terminal outages, restrictions and projects, all crossed: 1,024 scenarios.
# The costs, in dollars, are illustrative: none is an engineering estimate.
# The demand is synthetic; docs/us-network.md lists what the network assumes.
network: builtin:us

model:
  road_capacity_share: 0.3  # an assumption: cars take the rest

growth:
  base_year: 2007
  rate: {truck: 0.0117, rail: 0.0115, intermodal: 0.0285}

grid:
  beta: [2, 4, 7, 15]
  year: {from: 2010, to: 2040, step: 10}
  terminals:
    all_open: []
    no_chicago:  # the city's own terminal; Joliet stays open
      - close: {link_id: t_chicago}
    no_los_angeles:  # San Bernardino stays open
      - close: {link_id: t_los_angeles}
    no_memphis_from_los_angeles:
      - close: {link_id: t_memphis}
        origins: ["061"]
  restrictions:
    none: []
    ohio_turnpike_truck_ban:  # from the Indiana line to Youngstown; containers may still be drayed
      - close:
          link_id: [road_angola-toledo, road_elyria-toledo, road_cleveland-elyria,
                    road_cleveland-niles]
        classes: [truck]
    memphis_bridges_closed:  # to trains: all three lines from Memphis into Arkansas
      - close: {link_id: [rail_marion-memphis, rail_memphis-wynne, rail_forrest_city-memphis]}
    powder_river_slow_order:  # at half the speed, half as many trains fit
      - scale: {line: Powder River Joint Line}
        free_flow_time: 2
        capacity: 0.5
  projects:
    none: []
    sunset_second_track:  # San Bernardino to Tucson, all that is single track
      - set: {line: UP Sunset Route}
        capacity: 75
        cost: 1800e6
    cheyenne_second_track:
      - set: {link_id: rail_cheyenne-guernsey}
        capacity: 75
        cost: 500e6
    elkhart_third_track:  # Elkhart lies between Goshen and South Bend
      - set: {link_id: rail_goshen-south_bend}
        capacity: 133
        cost: 120e6
