format: tellegen-model
version: 1

parameters:
  ambient: 25 degC

parts:
  cell:
    type: Battery
    capacity: 16 Ah
    ocv: {axes: [0, 1], values: [3.4, 4.2]}
    resistance: 2 mohm
    rc: [[1 mohm, 20 kF]]
    initial: {soc: 90 %}
  load:
    type: CurrentLoad
    current: where(cell.soc > 0.6, 40 A, 10 A)
  core: {type: HeatCapacity, capacity: 600 J/K, initial: {temperature: 25 degC}}
  film: {type: Convection, h: 30 W/(m^2 K), area: 72 cm2}
  air: {type: TemperatureSource, temperature: ambient}

connections:
  - [cell.p, load.p]
  - [cell.n, load.n]
  - [cell.heat, core.port, film.a]
  - [film.b, air.port]

run: {stop: 10 min}
outputs: [cell.soc, cell.voltage, core.temperature]
