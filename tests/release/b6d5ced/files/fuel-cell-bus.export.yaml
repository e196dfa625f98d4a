format: tellegen-model
version: 1

run: {cycle: wltc}

parts:
  cycle: {type: Route}
  body:
    type: VehicleBody
    mass: 14000 kg
    rotating_mass: 400 kg
    rolling: 0.008
    drag: 0.65
    area: 7.5 m^2
    grade: cycle.grade
  wheel: {type: Wheel, radius: 0.48 m}
  driver:
    type: Driver
    target: cycle.speed
    speed: body.speed
    resistance: "((0.5 * body.air_density * body.area * body.drag + body.f2) * cycle.speed + body.f1) * cycle.speed + cycle.grade * body.mass * 9.80665 [m/s^2] / sqrt(1 + cycle.grade^2) + body.mass * body.rolling * 9.80665 [m/s^2] / sqrt(1 + cycle.grade^2) + body.f0"
    shortfall: blending.shortfall
    mass: body.mass + body.rotating_mass
  blending:
    type: BrakeBlending
    demand: driver.demand
    delivered: differential.torque / wheel.radius
    speed: body.speed
    grade_force: "cycle.grade * body.mass * 9.80665 [m/s^2] / sqrt(1 + cycle.grade^2)"
  brake: {type: Brake, capacity: blending.friction * wheel.radius}
  battery:
    type: Battery
    capacity: 78 Ah
    series: 108
    parallel: 2
    ocv:
      outside: extrapolate
      axes: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1]
      values: [3, 3.37, 3.45, 3.54, 3.6, 3.64, 3.69, 3.78, 3.88, 3.97, 4.07, 4.13, 4.2]
    resistance: 0.0014027777777777777 ohm
    rc: 1
    rc1_resistance: 0.0010925925925925925 ohm
    rc1_capacitance: 79382.7 F
    initial: {soc: 0.6}
  core:
    type: HeatCapacity
    capacity: "battery.parallel * battery.series * 1100 [J/K]"
    initial: {temperature: 25 degC}
  film: {type: Convection, h: 150 W/(m^2 K), area: "battery.parallel * battery.series * 0.01 [m^2]"}
  coolant: {type: TemperatureSource, temperature: 25 degC}
  manager:
    type: BatteryManager
    voltage: battery.voltage
    current: battery.current
    soc: battery.soc
    temperature: battery.temperature
    max_discharge_current: "battery.parallel * 250 [A]"
    max_charge_current: "battery.parallel * 250 [A]"
    min_voltage: "battery.series * 2.8 [V]"
    max_voltage: "battery.series * 4.2 [V]"
    max_soc: 0.9
  auxiliaries: {type: Auxiliaries, power: 7500 W}
  bus_power: {type: Signal, unit: W, value: no_event(battery.current * battery.voltage)}
  drain: {type: Signal, unit: W, value: no_event(battery.loss + bus_power.value)}
  ageing:
    type: SeverityAgeing
    current: battery.current / battery.parallel
    soc: battery.soc
    temperature: battery.temperature
    capacity: battery.capacity
    current_divisor: 3.78
  differential: {type: Differential, demand: wheel.radius * blending.request, ratio: 18, efficiency: 0.96}
  fuel_cell: {type: FuelCellSystem, running: coordinator.on, rated_power: 85000 W, demand: coordinator.source}
  motor:
    type: Motor
    efficiency: 0.97
    copper_loss: 0.019012345679012346 W/(N m)^2
    iron_loss: 3.1512678732195276 W s/rad
    windage_loss: 9.57870572666025e-07 W s^3/rad^3
    max_torque: 900 N m
    max_power: 220000 W
    max_speed: 1047.1975511965977 rad/s
    request: differential.request
    draw_limit: -auxiliaries.power + manager.discharge_power + fuel_cell.power
    return_limit: -fuel_cell.power + manager.charge_power + auxiliaries.power
  coordinator:
    type: Coordinator
    demand: auxiliaries.power + motor.requested_power
    electric_lowest: -manager.charge_power
    electric_highest: manager.discharge_power
    source_highest: fuel_cell.rated_power
    can_stop: true
    split: strategy.split
  strategy:
    type: RangeExtender
    demand: coordinator.demand
    soc: battery.soc
    source_highest: coordinator.source_highest
  fuel_cell_ageing:
    type: FuelCellAgeing
    power: fuel_cell.power
    rated_power: fuel_cell.rated_power
    running: fuel_cell.running

connections:
  - [body.port, wheel.port]
  - [wheel.shaft, brake.shaft]
  - [battery.heat, core.port, film.a]
  - [film.b, coolant.port]
  - [auxiliaries.p, battery.p]
  - [auxiliaries.n, battery.n]
  - [differential.left, differential.right, wheel.shaft]
  - [fuel_cell.p, battery.p]
  - [fuel_cell.n, battery.n]
  - [motor.p, battery.p]
  - [motor.n, battery.n]
  - [motor.shaft, differential.a]

expose:
  speed: body.speed
  distance: body.distance
  speed_error: driver.error
  shortfall: blending.shortfall
  battery_voltage: battery.voltage
  battery_current: battery.current
  battery_temperature: core.temperature
  soc: battery.soc
  battery_power: bus_power.value
  battery_drain: drain.value
  battery_damage: ageing.damage
  split: coordinator.split
  hydrogen_rate: fuel_cell.hydrogen_rate
  fuel_cell_damage: fuel_cell_ageing.damage
