format: tellegen-model
version: 1
description: A current that charges a capacitor with a resistor across it, so v = 6 (1 - exp(-t / 2)).

parameters:
  leak: 2 ohm
  level: {unit: V, value: 3, above: 0, description: The voltage to watch for}

tables:
  doubled: {axes: [0, 10], values: [0, 20]}

subsystems:
  Warmer:
    parameters:
      size: {unit: J/K, above: 0}
    parts:
      body: {type: HeatCapacity, capacity: size, initial: {temperature: 25 degC}}
      coil: {type: HeatSource, heat_flow: {times: [0, 1], time_unit: min, values: [0, 0.6], unit: kW}}
    connections:
      - [coil.port, body.port]
    expose: {temperature: body.temperature}

parts:
  source: {type: CurrentSource, current: 3000 mA}
  store: {type: Capacitor, capacitance: 1 F, initial: {voltage: 0}}
  load: {type: Resistor, resistance: leak}
  watch: {type: Threshold, unit: V, level: level}
  twice: {type: Signal, value: doubled(store.voltage / 1 V)}
  heater: {type: Warmer, size: 20 J/K}

connections:
  - [source.p, store.p, load.p]
  - [source.n, store.n, load.n]
  - [store.voltage, watch.value]

expose: {voltage: store.voltage}
run: {stop: 4 s, interval: 0.5 s, method: native, rtol: 1e-8}
outputs: [voltage, "twice.*", heater.temperature]
