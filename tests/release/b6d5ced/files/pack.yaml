format: tellegen-model
version: 1
parts:
  battery: {type: Battery, capacity: 50 Ah, ocv: 40 V, resistance: 20 mohm, initial: {soc: 0.5}}
  core: {type: HeatCapacity, capacity: 5000 J/K, initial: {temperature: 25 degC}}
  film: {type: Convection, h: 10, area: 0.1}
  coolant: {type: TemperatureSource, temperature: 25 degC}
connections:
  - [battery.heat, core.port, film.a]
  - [film.b, coolant.port]
