# What do closures, bans and slow orders cost, now and as freight grows? 3 x 7 scenarios.
# The demand is synthetic; docs/us-network.md lists what the network assumes.
network: builtin:us

model:
  road_capacity_share: 0.3  # an assumption: cars take the rest

growth:
  base_year: 2007
  rate: {truck: 0.0117, rail: 0.0115, intermodal: 0.0285}

grid:
  year: [2007, 2025, 2040]
  restrictions:
    none: []
    ohio_turnpike_truck_ban:  # from the Indiana line to Youngstown; containers may still be drayed
      - close:
          link_id: [road_angola-toledo, road_elyria-toledo, road_cleveland-elyria,
                    road_cleveland-niles]
        classes: [truck]
    grapevine_lane_closure:  # one of three lanes each way
      - scale: {link_id: road_arvin-sylmar}
        capacity: 0.67
    tehachapi_closed:
      - close: {line: Tehachapi Pass}
    memphis_bridges_closed:  # to trains: all three lines from Memphis into Arkansas
      - close: {link_id: [rail_marion-memphis, rail_memphis-wynne, rail_forrest_city-memphis]}
    powder_river_slow_order:  # at half the speed, half as many trains fit
      - scale: {line: Powder River Joint Line}
        free_flow_time: 2
        capacity: 0.5
    no_containers_on_pennsylvania_main:
      - close: {line: NS Pennsylvania Main}
        classes: [intermodal]
